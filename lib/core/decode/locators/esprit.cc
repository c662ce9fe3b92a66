// ESPRIT: shifting the error subspace by one row turns each error's vector by its own root.
#include "core/numeric/checks.h"
#include "core/numeric/qr_solver.h"
#include "locator.h"

#include <Eigen/Eigenvalues>

namespace gr::dftcodes::core {
namespace {

class esprit : public locator
{
public:
    // A bound known at compile time lets Eigen find eigenvalues without allocating.
    static constexpr int max_errors = 64;

    esprit(int n, int max_length)
        : d_n(n), d_svd(max_length), d_basis(max_length / 2 + 1, max_length / 2 + 1),
          d_solver(max_length / 2 + 1, max_length + 1)
    {
    }

    void score(const syndrome_batch& syndromes, const error_counts& counts,
               lane_values* scores) override
    {
        const hankel_svd& svd = syndromes.decomposed(syndromes.base, d_svd);
        std::fill_n(scores, d_n, lane_values::Constant(d_n));
        for (int w = 0; w < syndromes.words; ++w)
            if (counts[w] > 0)
                score_word(svd, w, counts[w], scores);
    }

private:
    void score_word(const hankel_svd& svd, int w, int count, lane_values* scores)
    {
        const int rows = svd.rows();
        svd.vectors(w, count, d_basis.data());
        const Eigen::Map<const Eigen::MatrixXcd> basis(d_basis.data(), rows, count);
        auto system = d_solver.system(rows - 1, count, count);
        system.leftCols(count) = basis.topRows(rows - 1);
        system.rightCols(count) = basis.bottomRows(rows - 1);
        d_solver.solve();
        d_schur.compute(system.topRightCorner(count, count), false);

        for (int i = 0; i < count; ++i) {
            const double position = -std::arg(d_schur.matrixT()(i, i)) * d_n / (2 * M_PI);
            for (int p = 0; p < d_n; ++p)
                scores[p][w] = std::min(scores[p][w], std::abs(std::remainder(p - position, d_n)));
        }
    }

    int d_n;
    hankel_svd d_svd;
    Eigen::MatrixXcd d_basis;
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
