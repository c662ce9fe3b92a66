#pragma once

#include "core/numeric/scalar.h"

#include <Eigen/Core>

#include <vector>

namespace gr::dftcodes::core {

//! Solves Hermitian systems of any size in storage made once, where Eigen's LLT would allocate.
class cholesky
{
public:
    using matrix = Eigen::Map<Eigen::MatrixXcd>;
    using vector = Eigen::Map<Eigen::VectorXcd>;

    explicit cholesky(int max_size) : d_storage(size_t(max_size) * max_size) {}

    //! Its upper triangle is to be filled in.
    matrix system(int size) { return {d_storage.data(), d_size = size, size}; }

    //! Leaves U, with U'U the system. Returns false if that is not positive definite.
    bool factor()
    {
        matrix a = system(d_size);
        for (int j = 0; j < d_size; ++j) {
            vector column(&a(0, j), j);
            a.topLeftCorner(j, j).triangularView<Eigen::Upper>().adjoint().solveInPlace(column);
            const double pivot = a(j, j).real() - column.squaredNorm();
            if (!(pivot > 0))
                return false;
            a(j, j) = std::sqrt(pivot);
        }
        return true;
    }

    //! Solves for the unknowns from `first` on, where the right side is zero before it.
    void solve(cplx* side, int first = 0)
    {
        const int size = d_size - first;
        const matrix a = system(d_size);
        vector values(side + first, size);
        a.bottomRightCorner(size, size)
            .triangularView<Eigen::Upper>()
            .adjoint()
            .solveInPlace(values);
        a.bottomRightCorner(size, size).triangularView<Eigen::Upper>().solveInPlace(values);
    }

private:
    std::vector<cplx> d_storage;
    int d_size = 0;
};

} // namespace gr::dftcodes::core
