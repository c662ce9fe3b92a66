#include "model.h"

namespace gr::dftcodes::core {

void word_prior::update(double believed_rate, int erased_count, const check_space& space)
{
    believed_rate = std::clamp(believed_rate, 1e-6, 0.5);
    if (believed_rate == rate && erased_count == erased)
        return;
    rate = believed_rate;
    erased = erased_count;
    const int samples = space.n - erased, checks = space.dimension - erased;
    log_odds = std::log(rate / (1 - rate));
    log_clean = samples * std::log1p(-rate);

    // Past the code's limit the search is thorough only for small sets.
    const int searched = std::max(checks / 2, std::min(checks - 2, 5));
    // A share of Chernoff's bound on more impulses than that, and a floor for a channel that is not
    // what the decoder believes.
    const double share = std::min(0.999, (searched + 1.0) / samples);
    const double divergence = share <= rate ? 0
                                            : share * std::log(share / rate) +
                                                  (1 - share) * std::log((1 - share) / (1 - rate));
    dense = 1e-5 + 0.03 * std::exp(-samples * divergence);
}

} // namespace gr::dftcodes::core
