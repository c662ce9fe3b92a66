#include "check_space.h"

namespace gr::dftcodes::core {

using Eigen::MatrixXcd;

namespace {

MatrixXcd projector_from_lags(const MatrixXcd& synthesis)
{
    const int n = int(synthesis.rows());
    const Eigen::VectorXcd lags = synthesis.rowwise().sum() / std::sqrt(n);
    MatrixXcd q(n, n);
    for (int j = 0; j < n; ++j)
        for (int i = 0; i < n; ++i)
            q(i, j) = i >= j ? lags(i - j) : std::conj(lags(j - i));
    return q;
}

MatrixXcd real_projector(const Eigen::MatrixXd& basis)
{
    return Eigen::MatrixXd(basis * basis.transpose()).cast<cplx>();
}

} // namespace

check_space::check_space(const dftcodes::code::tables& tables, int extra_samples,
                         const std::vector<int>& searched)
    : code(tables), n(tables.n), extra(extra_samples), syndrome_length(n - tables.k + extra),
      dimension(0), width(simd::padded<double>(n)), searchable(n),
      searchable_count(int(searched.size())), is_circulant(tables.frequencies.is_fourier()),
      has_locator(tables.frequencies.step != 0 || !is_circulant)
{
    for (int position : searched)
        searchable[position] = true;

    // A real word's sample at one frequency also tells the one at its mirror.
    const auto first = code.frequencies.checks.begin(), last = first + syndrome_length;
    MatrixXcd synthesis = code.check_rows(syndrome_length).adjoint();
    std::vector<fourier_map::term> passed;
    for (int i = 0; i < syndrome_length; ++i) {
        const auto twin = std::find(first, last, code.frequencies.mirror(first[i]));
        mirrors.push_back(code.complex || twin == last ? -1 : int(twin - first));
        const bool alone = !code.complex && twin == last;
        synthesis.col(i) *= alone ? 2 : 1;
        dimension += alone ? 2 : 1;
        passed.push_back({first[i], first[i], (alone ? 2.0 : 1.0) / n});
    }

    MatrixXcd q = is_circulant ? projector_from_lags(synthesis) : real_projector(synthesis.real());
    if (!code.complex)
        q = q.real().cast<cplx>();
    for (int i = 0; i < n; ++i)
        leverages.push_back(is_circulant ? projector_diagonal() : q(i, i).real());

    const layout samples = code.complex ? layout::complex : layout::real;
    const layout planes = code.complex ? layout::planar_complex : layout::planar_real;
    const MatrixXcd inverse = extra ? MatrixXcd(code.inverse - code.inverse * q) : code.inverse;
    std::vector<fourier_map::term> adjoint;
    for (const auto& [from, to, weight] : code.terms)
        adjoint.push_back({to, from, std::conj(weight) * (double(code.k) / n)});
    const auto fill = [&](auto& made) {
        made = {{q, samples, planes}, {inverse, samples, samples}};
        if (is_circulant)
            made.projector.offer({n, false}, {n, false}, passed);
        if (extra == 0 && code.has_fast_generator())
            made.to_message.offer({n, false}, {code.k, code.complex}, adjoint);
    };
    fill(doubles);
    fill(floats);
    from_syndrome = {synthesis, layout::complex, planes};
    extra_to_word = {synthesis.rightCols(extra), layout::complex, samples};
    extra_to_message = {code.inverse * synthesis.rightCols(extra), layout::complex, samples};
}

} // namespace gr::dftcodes::core
