// Syndrome repairing (Hu, Henkel and Zhao, algorithm 2): lifts the syndrome matrix to the errors'
// rank and projects it back to constant antidiagonals until it settles, then runs least-squares
// PGZ.
#include "pgz.h"

namespace gr::dftcodes::core {
namespace {

class syndrome_repair : public locator
{
public:
    syndrome_repair(int n, int max_length)
        : d_svd(max_length), d_pgz(n, max_length, true), d_repaired(max_length * simd::batch),
          d_vectors(hankel_svd::rows_for(max_length) * hankel_svd::rows_for(max_length)),
          d_samples(2 * max_length), d_scratch(2 * max_length), d_basis(2 * d_vectors.size()),
          d_weights(2 * d_vectors.size())
    {
    }

    void score(const syndrome_batch& syndromes, const error_counts& counts,
               lane_values* scores) override
    {
        // After the first rounds the matrix moves so little that a power step follows its subspace.
        constexpr int max_rounds = 50, decomposed_rounds = 2;
        const int length = syndromes.base, rank = *std::max_element(counts.begin(), counts.end());
        const syndrome_batch repaired{d_repaired.data(),  length, syndromes.words, length, length,
                                      syndromes.symmetric};
        lane_values active, changes = lane_values::Zero(), first_changes = changes;
        for (int w = 0; w < simd::batch; ++w)
            active[w] = counts[w] > 0;
        spread_over_lanes(syndromes);

        for (int round = 0; round < max_rounds && active.sum() > 0; ++round) {
            if (round < decomposed_rounds) {
                gather_from_lanes(length);
                take_bases((round ? repaired : syndromes).decomposed(length, d_svd), counts, rank);
            }
            simd::lift_and_project({d_samples[0].data(), length, hankel_svd::rows_for(length), rank,
                                    d_basis[0].data(), d_weights[0].data(),
                                    round >= decomposed_rounds, active.data(), changes.data(),
                                    d_scratch[0].data()});
            if (round == 0)
                first_changes = changes;
            // The first round's change is about the noise; far under that, positions stay put.
            active *= (changes > (1e-6 * first_changes).max(1e-28)).cast<double>();
        }
        gather_from_lanes(length);
        d_pgz.score(repaired, counts, scores);
    }

private:
    //! Scales each to unit energy.
    void spread_over_lanes(const syndrome_batch& syndromes)
    {
        for (int w = 0; w < simd::batch; ++w) {
            const cplx* samples = syndromes[std::min(w, syndromes.words - 1)];
            const double scale = 1 / std::sqrt(std::max(energy(samples, syndromes.base), 1e-300));
            for (int j = 0; j < 2 * syndromes.base; ++j)
                d_samples[j][w] = scale * as_parts(samples)[j];
        }
    }

    void gather_from_lanes(int length)
    {
        for (int w = 0; w < simd::batch; ++w)
            for (int j = 0; j < 2 * length; ++j)
                as_parts(&d_repaired[w * length])[j] = d_samples[j][w];
    }

    void take_bases(const hankel_svd& svd, const error_counts& counts, int rank)
    {
        for (int w = 0; w < simd::batch; ++w) {
            svd.vectors(w, counts[w], d_vectors.data());
            for (int j = 0; j < 2 * rank * svd.rows(); ++j)
                d_basis[j][w] = j < 2 * counts[w] * svd.rows() ? as_parts(d_vectors.data())[j] : 0;
        }
    }

    hankel_svd d_svd;
    pgz d_pgz;
    std::vector<cplx> d_repaired, d_vectors;
    std::vector<lane_values> d_samples, d_scratch, d_basis, d_weights;
};

} // namespace

std::unique_ptr<locator> make_syndrome_repair(int n, int max_length)
{
    return std::make_unique<syndrome_repair>(n, max_length);
}

} // namespace gr::dftcodes::core
