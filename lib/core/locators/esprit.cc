// ESPRIT: shifting the error subspace by one row turns each error's vector by its own root.
#include "core/checks.h"
#include "core/qr_solver.h"
#include "subspace.h"

#include <Eigen/Eigenvalues>

namespace gr::dftcodes::core {
namespace {

class esprit : public locator
{
public:
    // A bound known at compile time lets Eigen find eigenvalues without allocating.
    static constexpr int max_errors = 64;

    esprit(int n, int max_length)
        : d_n(n), d_subspace(n, max_length), d_solver(max_length / 2 + 1, max_length + 1)
    {
    }

    void score(const syndrome_view& syndrome, int count, double* scores) override
    {
        const int rows = hankel_svd::rows_for(syndrome.base);
        const Eigen::Map<const Eigen::MatrixXcd> basis(
            d_subspace.basis(syndrome, syndrome.base, count), rows, count);
        auto system = d_solver.system(rows - 1, count, count);
        system.leftCols(count) = basis.topRows(rows - 1);
        system.rightCols(count) = basis.bottomRows(rows - 1);
        d_solver.solve();
        d_schur.compute(system.topRightCorner(count, count), false);

        std::fill_n(scores, d_n, d_n);
        for (int i = 0; i < count; ++i) {
            const double position = -std::arg(d_schur.matrixT()(i, i)) * d_n / (2 * M_PI);
            for (int p = 0; p < d_n; ++p)
                scores[p] = std::min(scores[p], std::abs(std::remainder(p - position, d_n)));
        }
    }

private:
    int d_n;
    error_subspace d_subspace;
    qr_solver<cplx> d_solver;
    Eigen::ComplexSchur<
        Eigen::Matrix<cplx, Eigen::Dynamic, Eigen::Dynamic, 0, max_errors, max_errors>>
        d_schur;
};

} // namespace

std::unique_ptr<locator> make_esprit(int n, int max_length)
{
    if (max_length / 2 > esprit::max_errors)
        refuse("'esprit' takes up to ", 2 * esprit::max_errors + 1, " syndrome samples, not ",
               max_length, ": use 'music' or a shorter code");
    return std::make_unique<esprit>(n, max_length);
}

} // namespace gr::dftcodes::core
