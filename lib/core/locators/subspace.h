// The steps that the locators share.
#pragma once

#include "locator.h"

namespace gr::dftcodes::core {

//! Evaluates polynomials of up to `max_terms` coefficients at exp(2 pi j p / n) for every p.
class root_evaluator
{
public:
    root_evaluator(int n, int max_terms);

    //! Adds weight * |value at position p * step|^2 to scores[p].
    void add_power(const cplx* coefficients, int terms, double weight, double* scores,
                   int step = 1);

private:
    int d_n;
    linear_map<double> d_powers;
    std::vector<cplx> d_values;
};

//! The error subspace of a syndrome, and MUSIC's function of it.
class error_subspace
{
public:
    error_subspace(int n, int max_length);

    //! `count` orthonormal vectors of hankel_svd::rows_for(length), from the first `length`
    //! samples.
    const cplx* basis(const syndrome_view& syndrome, int length, int count);

    //! Adds each position's squared distance from the subspace over the matrix's rows. The papers
    //! print a plain sum of polynomials, which depends on the eigenvectors' arbitrary phases.
    void add_distances(const cplx* basis, int rows, int count, double* scores, int step = 1);

private:
    int d_n;
    hankel_svd d_svd;
    root_evaluator d_evaluator;
    std::vector<cplx> d_basis;
};

} // namespace gr::dftcodes::core
