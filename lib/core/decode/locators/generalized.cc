// The generalized and generalized-extended subspace methods (Vaezi and Labeau 2014, sections V
// and VI): MUSIC's function summed over every way to step through the known syndrome samples.
#include "music_function.h"

#include <numeric>

namespace gr::dftcodes::core {
namespace {

class generalized : public locator
{
public:
    generalized(int n, int max_length, bool extended)
        : d_n(n), d_extended(extended), d_svd(max_length), d_function(n, max_length),
          d_samples(max_length * simd::batch), d_distances(simd::padded<double>(n))
    {
    }

    void score(const syndrome_batch& syndromes, const error_counts& counts,
               lane_values* scores) override
    {
        std::fill_n(scores, d_n, lane_values::Zero());
        const int longest = d_extended ? syndromes.length : syndromes.base;
        for (int length = syndromes.base; length <= longest; ++length) {
            // A matrix too small for a word's errors adds the same to each of its scores.
            error_counts fitting;
            std::transform(counts.begin(), counts.end(), fitting.begin(),
                           [length](int count) { return 2 * count <= length ? count : 0; });
            for (int step = 1; step < d_n && fitting != error_counts{}; ++step) {
                if (!is_known(syndromes, length, step))
                    continue;
                d_function.evaluate(decompose(syndromes, length, step), fitting,
                                    d_distances.data());
                for (int p = 0; p < d_n; ++p)
                    scores[p] += d_distances[p * step % d_n];
            }
        }
    }

private:
    bool is_known(const syndrome_batch& syndromes, int length, int step) const
    {
        for (int l = 0; l < length; ++l)
            if (l * step % d_n >= syndromes.length)
                return false;
        return std::gcd(step, d_n) == 1;
    }

    const hankel_svd& decompose(const syndrome_batch& syndromes, int length, int step)
    {
        if (step == 1)
            return syndromes.decomposed(length, d_svd);
        for (int l = 0; l < length; ++l)
            for (int w = 0, at = l * step % d_n; w < syndromes.words; ++w)
                d_samples[w * length + l] = syndromes[w][at];
        d_svd.decompose(d_samples.data(), length, syndromes.words, length, false);
        return d_svd;
    }

    int d_n;
    bool d_extended;
    hankel_svd d_svd;
    music_function d_function;
    std::vector<cplx> d_samples;
    std::vector<lane_values> d_distances;
};

} // namespace

std::unique_ptr<locator> make_generalized(int n, int max_length)
{
    return std::make_unique<generalized>(n, max_length, false);
}

std::unique_ptr<locator> make_generalized_extended(int n, int max_length)
{
    return std::make_unique<generalized>(n, max_length, true);
}

} // namespace gr::dftcodes::core
