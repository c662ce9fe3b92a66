#include "subspace.h"

namespace gr::dftcodes::core {

root_evaluator::root_evaluator(int n, int max_terms) : d_n(n), d_values(n)
{
    Eigen::MatrixXcd powers(n, max_terms);
    for (int term = 0; term < max_terms; ++term)
        for (int p = 0; p < n; ++p)
            powers(p, term) = turn(long(p) * term, n);
    d_powers = {powers, layout::complex, layout::complex};
}

void root_evaluator::add_power(const cplx* coefficients, int terms, double weight, double* scores,
                               int step)
{
    d_powers.apply_left(terms, as_parts(coefficients), 1, as_parts(d_values.data()));
    for (int p = 0, at = 0; p < d_n; ++p, at += at + step < d_n ? step : step - d_n)
        scores[p] += weight * energy(d_values[at]);
}

error_subspace::error_subspace(int n, int max_length)
    : d_n(n), d_svd(max_length), d_evaluator(n, hankel_svd::rows_for(max_length)),
      d_basis(size_t(hankel_svd::rows_for(max_length)) * hankel_svd::rows_for(max_length))
{
}

const cplx* error_subspace::basis(const syndrome_view& syndrome, int length, int count)
{
    if (syndrome.svd && syndrome.svd->length() == length) {
        syndrome.svd->vectors(syndrome.lane, count, d_basis.data());
    } else {
        d_svd.begin(length);
        d_svd.add(syndrome.samples);
        d_svd.decompose();
        d_svd.vectors(0, count, d_basis.data());
    }
    return d_basis.data();
}

void error_subspace::add_distances(const cplx* basis, int rows, int count, double* scores, int step)
{
    for (int p = 0; p < d_n; ++p)
        scores[p] += 1;
    for (int i = 0; i < count; ++i)
        d_evaluator.add_power(basis + i * rows, rows, -1.0 / rows, scores, step);
}

} // namespace gr::dftcodes::core
