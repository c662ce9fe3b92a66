#pragma once

#include <Eigen/Core>

#include <complex>

namespace gr::dftcodes::repair {

//! Solves normal equations that grow an unknown at a time. Only its constructor allocates.
class growing_cholesky
{
public:
    using number = std::complex<double>;

    explicit growing_cholesky(int capacity)
        : d_factor(capacity, capacity), d_reduced(capacity), d_work(capacity)
    {
    }

    void clear() { d_size = 0; }
    int size() const { return d_size; }

    //! `product(j)` is the new unknown's entry in the column of unknown j. Returns by how much it
    //! would lower the squared error. It counts only after `accept`.
    template <class Product>
    double propose(Product product, double diagonal, double least_pivot, number right_side)
    {
        auto row = d_factor.row(d_size);
        for (int j = 0; j < d_size; ++j)
            row[j] = (number(product(j)) - d_factor.row(j).head(j).dot(row.head(j))) /
                     d_factor(j, j).real();
        const double pivot =
            std::sqrt(std::max(diagonal - row.head(d_size).squaredNorm(), least_pivot));
        row[d_size] = pivot;
        d_reduced[d_size] =
            (right_side - row.head(d_size).cwiseProduct(d_reduced.head(d_size)).sum()) / pivot;
        return d_reduced.segment(d_size, 1).squaredNorm();
    }

    void accept() { ++d_size; }
    number factor(int row, int column) const { return d_factor(row, column); }
    number reduced(int row) const { return d_reduced[row]; }

    //! The unknowns, which hold until the next call of this or of `variances`.
    const number* solve()
    {
        d_work.head(d_size) = d_reduced.head(d_size);
        for (int i = d_size - 1; i >= 0; --i)
            d_work.head(i) -=
                (d_work[i] /= d_factor(i, i).real()) * d_factor.row(i).head(i).conjugate();
        return d_work.data();
    }

    //! That unknown's entry on the diagonal of the inverse.
    double variance(int unknown)
    {
        for (int i = unknown; i < d_size; ++i) {
            const int known = i - unknown;
            const number sum =
                d_factor.row(i).segment(unknown, known).cwiseProduct(d_work.head(known)).sum();
            d_work[known] = (double(known == 0) - sum) / d_factor(i, i).real();
        }
        return d_work.head(d_size - unknown).squaredNorm();
    }

private:
    Eigen::Matrix<number, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> d_factor;
    Eigen::RowVectorXcd d_reduced, d_work;
    int d_size = 0;
};

} // namespace gr::dftcodes::repair
