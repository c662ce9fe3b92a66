#include "code_tables.h"

#include "core/numeric/checks.h"
#include "trigonometric.h"

#include <Eigen/LU>

namespace gr::dftcodes {

using namespace core;
using Eigen::MatrixXcd;

namespace {

MatrixXcd tones(int n, const std::vector<int>& doubled)
{
    MatrixXcd columns(n, doubled.size());
    for (int j = 0; j < columns.cols(); ++j)
        for (int i = 0; i < n; ++i)
            columns(i, j) = turn(long(doubled[j]) * i, 2 * n);
    return columns;
}

// Each frequency of the message goes to one of the word. Both kinds have G'G = (n / k) I.
std::vector<fourier_map::term> generator_terms(const frequency_plan& plan, bool complex)
{
    const int k = int(plan.message.size());
    std::vector<fourier_map::term> terms;
    for (int j = 0; j < k; ++j)
        terms.push_back(complex ? fourier_map::term{2 * j, plan.message[j], 1 / std::sqrt(k)}
                                : fourier_map::term{2 * j - (k - 1), plan.message[j], 1.0 / k});

    // Frequencies 0 and n/2 are both real; mixed like this they act as a conjugate pair.
    if (!complex && k % 2 == 0 && plan.message[k / 2] % plan.n == 0) {
        const double weight = M_SQRT1_2 / k;
        const int first = plan.message[k / 2 - 1], second = plan.message[k / 2];
        terms[k / 2 - 1] = {-1, first, weight};
        terms[k / 2] = {1, first, weight};
        terms.push_back({-1, second, {0, weight}});
        terms.push_back({1, second, {0, -weight}});
    }
    return terms;
}

MatrixXcd tight_generator(const code::tables& tables)
{
    std::vector<int> from, to;
    for (const auto& term : tables.terms) {
        from.push_back(term.from);
        to.push_back(term.to);
    }
    MatrixXcd waves = tones(tables.n, to);
    for (int j = 0; j < waves.cols(); ++j)
        waves.col(j) *= tables.terms[j].weight;
    if (tables.complex)
        return waves;
    const MatrixXcd analysis = tones(tables.k, from).transpose();
    const Eigen::MatrixXd real = Eigen::MatrixXd(waves.real()) * Eigen::MatrixXd(analysis.real()) +
                                 Eigen::MatrixXd(waves.imag()) * Eigen::MatrixXd(analysis.imag());
    return real.cast<cplx>();
}

// Evenly spaced rows are best for a BCH code (Vaezi 2014, Theorem 4.7); a stride permutes them.
std::vector<int> evenly_spaced_rows(int n, int k, int step)
{
    std::vector<int> rows;
    for (int i = 0; i < n; ++i)
        if (modulo(-long(i) * step * k, n) < k)
            rows.push_back(i);
    return rows;
}

// Each row taken is the one furthest from the span of those before. Near ties go to the first row,
// so that rounding cannot change the code between platforms.
std::vector<int> most_independent_rows(MatrixXcd rest)
{
    std::vector<int> rows;
    while (int(rows.size()) < rest.cols()) {
        const Eigen::VectorXd sizes = rest.rowwise().squaredNorm();
        const double wanted = sizes.maxCoeff() * (1 - 1e-6);
        int row = 0;
        while (sizes(row) < wanted)
            ++row;
        const Eigen::RowVectorXcd direction = rest.row(row).normalized();
        const Eigen::VectorXcd along = rest * direction.adjoint();
        rest.noalias() -= along * direction;
        rows.push_back(row);
    }
    std::sort(rows.begin(), rows.end());
    return rows;
}

void make_systematic(code::tables& tables, const code::systematic_choice& choice)
{
    const int n = tables.n, k = tables.k;
    if (const auto* listed = std::get_if<std::vector<int>>(&choice)) {
        if (int(listed->size()) != k)
            refuse("systematic must list k = ", k, " positions, not ", listed->size());
        check_positions("systematic positions", *listed, n);
        tables.systematic = *listed;
    } else if (!std::get<bool>(choice)) {
        return;
    } else if (tables.frequencies.step) {
        tables.systematic = evenly_spaced_rows(n, k, tables.frequencies.step);
    } else {
        tables.systematic = most_independent_rows(tables.generator);
    }

    const MatrixXcd rows = tables.generator(tables.systematic, Eigen::indexing::all);
    const MatrixXcd inverted = rows.partialPivLu().inverse();
    if (!inverted.allFinite() || inverted.norm() > 1e10)
        refuse("these systematic positions do not determine the word in floating point; "
               "spread them out, or use systematic=True");
    tables.generator = tables.generator * inverted;
    tables.generator(tables.systematic, Eigen::indexing::all) = MatrixXcd::Identity(k, k);
    tables.inverse = rows * tables.inverse;
}

} // namespace

void code::check_field(bool complex_samples) const
{
    if (is_complex() && !complex_samples)
        refuse("a complex code needs complex samples: use the _cc block, or field='real'");
    if (!is_complex() && complex_samples)
        refuse("a real code needs real samples: use the _ff block, or field='complex'");
}

MatrixXcd code::tables::check_rows(int count) const
{
    if (!frequencies.is_fourier())
        return highest_rows(n, frequencies.transform, count).cast<cplx>();
    const auto first = frequencies.checks.begin();
    return tones(n, {first, first + count}).adjoint() / std::sqrt(n);
}

code::code(int n, int k, const std::string& field, const parity_choice& parity, int stride,
           const systematic_choice& systematic, const std::string& transform)
{
    check_range("n", n, 2, max_length);
    if (k < 1 || k >= n)
        refuse("k must be at least 1 and less than n = ", n, ", not ", k);
    check_choice("field", field, {"real", "complex"});
    check_choice("transform", transform, {"dft", "dct", "dst"});

    auto made = std::make_unique<tables>();
    made->n = n;
    made->k = k;
    made->complex = field == "complex";
    if (transform == "dft") {
        made->frequencies = plan_frequencies(n, k, made->complex, parity, stride);
        made->terms = generator_terms(made->frequencies, made->complex);
        made->generator = tight_generator(*made);
    } else {
        const auto kind = transform == "dct" ? transform_kind::dct : transform_kind::dst;
        made->frequencies = plan_trigonometric(n, kind, parity, stride);
        made->generator = trigonometric_generator(n, k, kind).cast<cplx>();
    }
    made->inverse = made->generator.adjoint() * (double(k) / n);
    make_systematic(*made, systematic);

    const layout samples = made->complex ? layout::complex : layout::real;
    made->encode_floats = {made->generator, samples, samples};
    made->encode_doubles = {made->generator, samples, samples};
    if (made->has_fast_generator()) {
        made->encode_floats.offer({k, made->complex}, {n, false}, made->terms);
        made->encode_doubles.offer({k, made->complex}, {n, false}, made->terms);
    }
    made->spectrum = {made->check_rows(n), samples, layout::complex};
    d_tables = std::move(made);
}

code::~code() = default;

int code::n() const { return d_tables->n; }
int code::k() const { return d_tables->k; }
bool code::is_complex() const { return d_tables->complex; }
const std::vector<int>& code::systematic_positions() const { return d_tables->systematic; }

bool code::evenly_spaced() const
{
    return d_tables->frequencies.step != 0 || !d_tables->frequencies.is_fourier();
}

std::string code::transform() const
{
    const transform_kind kind = d_tables->frequencies.transform;
    return kind == transform_kind::dft ? "dft" : kind == transform_kind::dct ? "dct" : "dst";
}

std::vector<double> code::parity_frequencies() const
{
    std::vector<double> cycles(n() - k());
    for (size_t i = 0; i < cycles.size(); ++i)
        cycles[i] = d_tables->frequencies.checks[i] / 2.0;
    return cycles;
}

std::vector<cplx> code::generator() const
{
    const MatrixXcd by_rows = d_tables->generator.transpose();
    return {by_rows.data(), by_rows.data() + by_rows.size()};
}

template <class T>
void code::encode(const T* message, size_t words, T* codeword) const
{
    check_field(core::is_complex<T>);
    if constexpr (std::is_same_v<part_of<T>, float>)
        d_tables->encode_floats.apply(as_parts(message), words, as_parts(codeword));
    else
        d_tables->encode_doubles.apply(as_parts(message), words, as_parts(codeword));
}

template <class T>
void code::syndrome(const T* word, size_t words, int extra, cplx* out) const
{
    check_field(core::is_complex<T>);
    check_range("extra", extra, 0, k());
    d_tables->spectrum.apply_top(2 * (n() - k() + extra), as_parts(word), words, as_parts(out));
}

using cfloat = std::complex<float>;
template void code::encode(const float*, size_t, float*) const;
template void code::encode(const double*, size_t, double*) const;
template void code::encode(const cfloat*, size_t, cfloat*) const;
template void code::encode(const cplx*, size_t, cplx*) const;
template void code::syndrome(const double*, size_t, int, cplx*) const;
template void code::syndrome(const cplx*, size_t, int, cplx*) const;

} // namespace gr::dftcodes
