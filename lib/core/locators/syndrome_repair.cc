// Syndrome repairing (Hu, Henkel and Zhao, algorithm 2): lifts the syndrome matrix to the errors'
// rank and projects it back to constant antidiagonals until it settles, then runs least-squares
// PGZ.
#include "pgz.h"

#include <utility>

namespace gr::dftcodes::core {
namespace {

class syndrome_repair : public locator
{
public:
    syndrome_repair(int n, int max_length)
        : d_svd(max_length), d_pgz(n, max_length, true), d_repaired(max_length * simd::batch),
          d_unsettled(max_length * simd::batch), d_next(max_length),
          d_basis(hankel_svd::rows_for(max_length) * hankel_svd::rows_for(max_length))
    {
    }

    void score(const syndrome_batch& syndromes, const error_counts& counts,
               lane_values* scores) override
    {
        constexpr int max_rounds = 50;
        const int length = syndromes.base;
        std::array<int, simd::batch> words; // those that have not settled
        std::array<double, simd::batch> first_changes;
        int left = 0;
        for (int w = 0; w < syndromes.words; ++w) {
            std::copy_n(syndromes[w], length, &d_repaired[w * length]);
            if (counts[w] > 0)
                words[left++] = w;
        }

        for (int round = 0; round < max_rounds && left > 0; ++round) {
            for (int lane = 0; lane < left; ++lane)
                std::copy_n(&d_repaired[words[lane] * length], length, &d_unsettled[lane * length]);
            d_svd.decompose(d_unsettled.data(), length, left, length, syndromes.symmetric);
            const int lanes = std::exchange(left, 0);
            for (int lane = 0; lane < lanes; ++lane) {
                const int w = words[lane];
                cplx* repaired = &d_repaired[w * length];
                const double change = lift_and_project(lane, counts[w], repaired);
                first_changes[w] = round ? first_changes[w] : change;
                // The first round's change is about the noise; far under that, positions stay put.
                if (change > 1e-6 * first_changes[w] && change > 1e-28 * energy(repaired, length))
                    words[left++] = w;
            }
        }
        d_pgz.score({d_repaired.data(), length, syndromes.words, length, length}, counts, scores);
    }

private:
    //! Returns the energy of the change.
    double lift_and_project(int lane, int count, cplx* syndrome)
    {
        using vector = Eigen::Map<const Eigen::VectorXcd>;
        const int length = d_svd.length(), rows = d_svd.rows(), columns = d_svd.columns();
        const bool symmetric = !d_svd.matrices().complex;
        d_svd.vectors(lane, count, d_basis.data());
        std::fill_n(d_next.begin(), length, 0.0);
        // A symmetric matrix's later columns mirror its first.
        for (int column = 0; (symmetric ? 2 : 1) * column < columns; ++column) {
            const double share = symmetric && 2 * column + 1 == columns ? 0.5 : 1;
            for (int i = 0; i < count; ++i) {
                const vector direction(&d_basis[i * rows], rows);
                Eigen::Map<Eigen::VectorXcd>(&d_next[column], rows) +=
                    share * direction.dot(vector(syndrome + column, rows)) * direction;
            }
        }
        double change = 0;
        for (int l = 0; l < length; ++l) {
            const cplx sum = symmetric ? d_next[l] + std::conj(d_next[length - 1 - l]) : d_next[l];
            const cplx mean = sum / double(std::min({l + 1, length - l, columns}));
            change += energy(mean - syndrome[l]);
            syndrome[l] = mean;
        }
        return change;
    }

    hankel_svd d_svd;
    pgz d_pgz;
    std::vector<cplx> d_repaired, d_unsettled, d_next, d_basis;
};

} // namespace

std::unique_ptr<locator> make_syndrome_repair(int n, int max_length)
{
    return std::make_unique<syndrome_repair>(n, max_length);
}

} // namespace gr::dftcodes::core
