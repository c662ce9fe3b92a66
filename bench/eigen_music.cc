// MUSIC on the real (17,9) code with two errors, word by word in fixed-size Eigen.
#include <Eigen/Dense>

#include <algorithm>
#include <complex>
#include <cstdint>

constexpr int n = 17, checks = 8, rows = 5, errors = 2;
using cplx = std::complex<double>;

//! `parity_check` is 8 by 17, column by column.
extern "C" void locate(const cplx* parity_check, const double* words, long count, int32_t* found)
{
    const Eigen::Matrix<cplx, checks, n> h(parity_check);
    Eigen::Matrix<cplx, n, rows> steering;
    for (int p = 0; p < n; ++p)
        for (int row = 0; row < rows; ++row)
            steering(p, row) = std::polar(1.0, 2 * M_PI * p * row / n);

    Eigen::SelfAdjointEigenSolver<Eigen::Matrix<cplx, rows, rows>> solver;
    for (long w = 0; w < count; ++w, found += errors) {
        const Eigen::Matrix<cplx, checks, 1> syndrome =
            h.lazyProduct(Eigen::Map<const Eigen::Matrix<double, n, 1>>(words + w * n));
        Eigen::Matrix<cplx, rows, checks - rows + 1> hankel;
        for (int column = 0; column < hankel.cols(); ++column)
            hankel.col(column) = syndrome.segment<rows>(column);
        solver.compute(hankel.lazyProduct(hankel.adjoint()));
        Eigen::Matrix<double, n, 1> nearness =
            steering.lazyProduct(solver.eigenvectors().rightCols<errors>()).rowwise().squaredNorm();
        for (int i = 0; i < errors; ++i) {
            nearness.maxCoeff(found + i);
            nearness(found[i]) = 0;
        }
        std::sort(found, found + errors);
    }
}
