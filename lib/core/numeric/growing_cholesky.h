#pragma once

#include "simd/inner_product.h"

#include <Eigen/Core>

namespace gr::dftcodes::core {

//! Solves normal equations that grow an unknown at a time. Only its constructor allocates.
class growing_cholesky
{
public:
    explicit growing_cholesky(int capacity)
        : d_factor(capacity, capacity), d_per_pivot(capacity), d_reduced(capacity), d_work(capacity)
    {
    }

    void clear() { d_size = 0; }
    int size() const { return d_size; }

    //! `product(j)` is the new unknown's entry in the column of unknown j. Returns by how much it
    //! would lower the squared error. It counts only after `accept`.
    template <class Product>
    double propose(Product product, double diagonal, double least_pivot, cplx right_side)
    {
        cplx* row = &d_factor(d_size, 0);
        int first = 0; // zeros before it stay zeros
        for (int j = 0; j < d_size; ++j) {
            const cplx entry = product(j);
            first += first == j && entry == 0.0;
            row[j] =
                j < first
                    ? 0
                    : (entry - simd::inner_product(&d_factor(j, first), row + first, j - first)) *
                          d_per_pivot[j];
            diagonal -= energy(row[j]);
            right_side -= row[j] * d_reduced[j];
        }
        row[d_size] = std::sqrt(std::max(diagonal, least_pivot));
        d_per_pivot[d_size] = 1 / row[d_size].real();
        return energy(d_reduced[d_size] = right_side * d_per_pivot[d_size]);
    }

    void accept() { ++d_size; }

    //! Both at once. Returns false, and adds nothing, if the system would not be positive definite.
    template <class Product>
    bool add(Product product, double diagonal, cplx right_side)
    {
        propose(product, diagonal, 0, right_side);
        const bool is_positive = d_factor(d_size, d_size).real() > 0;
        d_size += is_positive;
        return is_positive;
    }

    cplx factor(int row, int column) const { return d_factor(row, column); }
    cplx reduced(int row) const { return d_reduced[row]; }

    //! The unknowns, which hold until the next call of this or of `variance`.
    const cplx* solve()
    {
        d_work.head(d_size) = d_reduced.head(d_size);
        for (int i = d_size - 1; i >= 0; --i)
            d_work.head(i) -= (d_work[i] *= d_per_pivot[i]) * d_factor.row(i).head(i).conjugate();
        return d_work.data();
    }

    //! That unknown's entry on the diagonal of the inverse.
    double variance(int unknown)
    {
        for (int i = unknown; i < d_size; ++i) {
            const int known = i - unknown;
            const cplx sum =
                d_factor.row(i).segment(unknown, known).cwiseProduct(d_work.head(known)).sum();
            d_work[known] = (double(known == 0) - sum) * d_per_pivot[i];
        }
        return d_work.head(d_size - unknown).squaredNorm();
    }

private:
    Eigen::Matrix<cplx, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> d_factor;
    Eigen::VectorXd d_per_pivot;
    Eigen::RowVectorXcd d_reduced, d_work;
    int d_size = 0;
};

} // namespace gr::dftcodes::core
