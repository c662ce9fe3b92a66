// MUSIC on the code's own syndrome, and the extended subspace method, which is the same on the
// syndrome with its extra samples (Vaezi and Labeau 2013, section III).
#include "subspace.h"

namespace gr::dftcodes::core {
namespace {

class music : public locator
{
public:
    music(int n, int max_length, bool extended) : d_subspace(n, max_length), d_extended(extended) {}

    void score(const syndrome_view& syndrome, int count, double* scores) override
    {
        const int length = d_extended ? syndrome.length : syndrome.base;
        d_subspace.add_distances(d_subspace.basis(syndrome, length, count),
                                 hankel_svd::rows_for(length), count, scores);
    }

private:
    error_subspace d_subspace;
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
