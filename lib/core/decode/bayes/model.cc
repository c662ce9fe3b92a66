#include "model.h"

namespace gr::dftcodes::core {

void word_prior::update(double channel_rate, int erased_count, const check_space& space)
{
    channel_rate = std::clamp(channel_rate, 1e-6, 0.5);
    if (channel_rate == rate && erased_count == erased)
        return;
    rate = channel_rate;
    erased = erased_count;
    const int samples = std::max(1, space.n - erased), checks = space.dimension - erased;
    log_odds = std::log(rate / (1 - rate));
    log_clean = samples * std::log1p(-rate);

    // Past the code's limit the search is thorough only for small sets.
    const int searched = std::max(checks / 2, std::min(most_searched(space, checks) - 1, 5));
    // A share of Chernoff's bound on more impulses than that, and a floor for a channel that is not
    // what the decoder assumes.
    const double share = std::min(0.999, (searched + 1.0) / samples);
    const double divergence = share <= rate ? 0
                                            : share * std::log(share / rate) +
                                                  (1 - share) * std::log((1 - share) / (1 - rate));
    dense = 1e-5 + (searched + 1 < samples ? 0.03 * std::exp(-samples * divergence) : 0);
}

word_model model_for(const channel_model& channel, const word_prior& prior,
                     const check_space& space, const word_summary& received)
{
    const double given = channel.noise * received.noise_factor;
    const double noise = std::max(given, received.resolution());
    const double true_noise = std::max(given, received.rounding(space.n));
    const double check_power = received.erased_count ? 0 : received.check_energy / space.dimension;
    const double signal =
        signal_in_word(channel, received.in_band_power(space), check_power,
                       (space.code.complex ? 0.5 : 1.0) / space.signal_dimension());
    return {noise,
            true_noise,
            true_noise < 100 * received.resolution(),
            signal,
            noise / (signal + noise),
            loading_for(channel, prior.rate, space.n, noise,
                        received.check_energy / space.projector_diagonal()),
            prior.rate,
            prior.log_odds,
            prior.log_clean,
            prior.dense,
            overload_of(channel, space),
            channel.dense >= rare_dense_share};
}

} // namespace gr::dftcodes::core
