// MUSIC on the code's own syndrome, and the extended subspace method, which is the same on the
// syndrome with its extra samples (Vaezi and Labeau 2013, section III).
#include "music_function.h"

namespace gr::dftcodes::core {
namespace {

class music : public locator
{
public:
    music(int n, int max_length, bool extended)
        : d_svd(max_length), d_function(n, max_length), d_extended(extended)
    {
    }

    void score(const syndrome_batch& syndromes, const error_counts& counts,
               lane_values* scores) override
    {
        const int length = d_extended ? syndromes.length : syndromes.base;
        d_function.evaluate(syndromes.decomposed(length, d_svd), counts, scores);
    }

private:
    hankel_svd d_svd;
    music_function d_function;
    bool d_extended;
};

} // namespace

std::unique_ptr<locator> make_music(int n, int max_length)
{
    return std::make_unique<music>(n, max_length, false);
}

std::unique_ptr<locator> make_extended(int n, int max_length)
{
    return std::make_unique<music>(n, max_length, true);
}

} // namespace gr::dftcodes::core
