#pragma once

#include "scalar.h"

#include <Eigen/Householder>

#include <vector>

namespace gr::dftcodes::core {

//! Least squares by Eigen's Householder reflections, in storage made once: Eigen's own solvers
//! allocate whenever the size changes.
template <class S>
class qr_solver
{
public:
    using matrix = Eigen::Map<Eigen::Matrix<S, Eigen::Dynamic, Eigen::Dynamic>>;
    using vector = Eigen::Map<Eigen::Matrix<S, Eigen::Dynamic, 1>>;

    qr_solver(int max_rows, int max_columns)
        : d_storage(size_t(max_rows) * max_columns), d_work(max_columns)
    {
    }

    //! The system to fill in: the unknowns' columns, then the right-hand sides.
    matrix system(int rows, int unknowns, int sides = 1)
    {
        d_rows = rows;
        d_unknowns = unknowns;
        d_columns = unknowns + sides;
        return current();
    }

    //! Leaves each solution at the top of its right-hand side.
    void solve()
    {
        matrix a = current();
        for (int j = 0; j < d_unknowns; ++j) {
            auto column = a.col(j).tail(d_rows - j);
            S tau;
            double beta;
            column.makeHouseholderInPlace(tau, beta);
            // A dependent column gives a large, finite answer.
            a(j, j) = std::abs(beta) > 1e-100 ? beta : 1e-100;
            const auto essential = column.tail(d_rows - j - 1);
            for (int later = j + 1; later < d_columns; ++later) {
                auto tail = a.col(later).tail(d_rows - j - 1);
                const S along = tau * (a(j, later) + essential.dot(tail));
                a(j, later) -= along;
                tail -= along * essential;
            }
        }
        for (int side = d_unknowns; side < d_columns; ++side)
            back_substitute(&a(0, side), d_unknowns);
    }

    //! After `solve`: the diagonal of the inverse of A'A, which is each unknown's noise gain.
    void noise_gains(double* gains)
    {
        std::fill_n(gains, d_unknowns, 0.0);
        for (int j = 0; j < d_unknowns; ++j) {
            std::fill_n(d_work.begin(), j, S{});
            d_work[j] = 1;
            back_substitute(d_work.data(), j + 1);
            for (int i = 0; i <= j; ++i)
                gains[i] += energy(d_work[i]);
        }
    }

private:
    matrix current() { return {d_storage.data(), d_rows, d_columns}; }

    void back_substitute(S* side, int size)
    {
        vector values(side, size);
        current()
            .topLeftCorner(size, size)
            .template triangularView<Eigen::Upper>()
            .solveInPlace(values);
    }

    std::vector<S> d_storage;
    std::vector<S> d_work;
    int d_rows = 0;
    int d_unknowns = 0;
    int d_columns = 0;
};

} // namespace gr::dftcodes::core
