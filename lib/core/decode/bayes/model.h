// How a belief becomes the probabilities of one word, and when a set of errors is beyond doubt.
// The screen and the full search share these.
#pragma once

#include "core/decode/word.h"

namespace gr::dftcodes::core {

//! The power of a variance in a Gaussian density.
template <class S>
inline constexpr double half = parts<S> / 2.0;

struct search_model {
    double noise;
    double ridge;
    double loading;  //!< noise / impulse variance
    double log_odds; //!< of an impulse at one position
};

struct search_stage {
    int width;       //!< of the beam
    int sets;        //!< the most that are weighed
    double max_load; //!< errors for each check, above which the word stays in doubt
    double max_gain; //!< the same for the noise gain of a position, over that of a lone one
};

// A word leaves the search at the first stage whose best set is plausible. The rare wrong word
// rules the mean squared error, so these were set on runs of millions of samples.
inline constexpr search_stage greedy_stage{1, 12, 0.34, 3};
inline constexpr search_stage narrow_stage{4, 16, 0.4, 10};
inline constexpr search_stage wide_stage{32, 48, 1, HUGE_VAL};
//! A set's residual may exceed that of noise by this many deviations.
inline constexpr double residual_deviations = 3;

//! What follows from the rate of impulses and the number of erasures alone.
struct word_prior {
    double rate = -1;
    int erased = 0;
    double log_odds = 0;
    double log_clean = 0; //!< of a word without impulses
    double dense = 0;     //!< the chance of more impulses than a search can find

    void update(double believed_rate, int erased_count, const check_space& space);
};

//! The believed level holds only while the word agrees: speech moves by tens of decibels.
inline double signal_in_word(const belief& believed, double in_band_power)
{
    return believed.signal > 0 ? std::clamp(believed.signal, in_band_power * (1.0 / 3),
                                            30 * in_band_power + believed.noise)
                               : in_band_power;
}

//! `impulses` is their energy in the word, as its checks suggest.
inline search_model model_for(const belief& believed, const word_prior& prior, int n, double noise,
                              double signal, double impulses)
{
    // An impulse far beyond the believed size must not be shrunk towards it.
    const double each = impulses / std::max(1.0, prior.rate * n);
    const double impulse =
        believed.impulse > 0 ? std::max(believed.impulse, each / 8) : std::max(each, 16 * noise);
    return {noise, noise / (signal + noise), noise / std::max(impulse, 4 * noise), prior.log_odds};
}

//! The errors in a usual word over the most that the code corrects. The higher it is, the likelier
//! that a set which fits is wrong. Bursts raise it beyond what their rate says, so it is also read
//! from the share of failures, which is about a fifth of its square for independent impulses.
inline double overload_of(const belief& believed, const check_space& space)
{
    return std::max(2 * believed.rate * space.n / space.dimension,
                    std::sqrt(5 * believed.failures));
}

//! By how much a predicted error is raised before a word is called reliable.
inline double caution_at(double overload) { return std::max(1.0, 16 * overload * overload); }

//! Within 0.03: a positive double's bit pattern is nearly linear in its logarithm.
inline double rough_log(double x)
{
    int64_t bits;
    std::memcpy(&bits, &x, sizeof bits);
    return (double(bits) * 0x1p-52 + (0.043 - 1023)) * M_LN2;
}

inline constexpr double max_reach = 12;

//! How far under the best score a set can matter, if it moves an error whose energy is `size` times
//! that of the noise in the message: it then changes the word's expected error by a few percent.
//! Errors as small as the noise matter less, since no flag hangs on them.
inline double reach_of(double size)
{
    const double harm = size * std::clamp(size, 4.0, 30.0);
    return harm > 1 ? std::min(max_reach, rough_log(harm)) : 0;
}

//! A bound on what dropping one error of a set, or swapping it for another, adds to the score.
//! Dropping one of z deviations raises no position's match by more than z times their coherence,
//! and the least leverage bounds every coherence.
template <class S>
class change_bound
{
public:
    //! Leverages include the loading. `rival_gain` is that of the best position outside the set.
    change_bound(double offset, double full_leverage, double least_leverage, double rival_gain)
    {
        const double kept = std::min(1.0, least_leverage / full_leverage);
        d_coherence = std::sqrt(1 - kept);
        d_drop_prior = half<S> * (full_leverage - 1) - offset; // log(x) <= x - 1
        d_swap_prior = half<S> * (1 / kept - 1) + 0.1;
        d_rival = std::sqrt(std::max(0.0, rival_gain + d_drop_prior + 0.1));
    }

    //! `fit` is what the error adds to the score by its size alone.
    double drop(double fit) const { return d_drop_prior - fit; }
    double drop_or_swap(double fit) const
    {
        return std::max(d_drop_prior,
                        d_swap_prior + energy(d_rival + d_coherence * std::sqrt(fit))) -
               fit;
    }

private:
    double d_coherence, d_rival, d_drop_prior, d_swap_prior;
};

} // namespace gr::dftcodes::core
