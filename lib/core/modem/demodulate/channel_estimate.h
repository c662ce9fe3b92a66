#pragma once

#include "gain_smoother.h"

namespace gr::dftcodes::modem {

struct gain_curve {
    per_symbol<sample> values;
    per_symbol<float> variances; //!< of their errors, over the noise's
};

//! A frame's gain over time and its noise, from known symbols of which bursts have hit some.
class channel_estimate
{
public:
    struct pilot {
        int slot;
        sample sent;
        float trust; //!< 1, or next to 0 if a burst hit it
        sample gain;
        float miss; //!< its squared distance from what the other pilots predict
    };

    channel_estimate();

    //! Takes the symbols in `slots` of the frame `sent` as pilots, and fits them.
    void start(const std::vector<int>& slots, const sample* sent, const sample* received);
    //! Fits the same pilots again, after a change to what was received.
    void refit(const sample* received);
    //! Fits them afresh, starting from the variance that bursts are known to put on each symbol.
    void distrust(const per_symbol<float>& bursts, const sample* received);

    const std::vector<pilot>& pilots() const { return d_pilots; }
    //! The variance between bursts.
    float noise() const { return d_noise; }
    //! The mean power of the gain.
    float signal() const { return d_signal; }
    //! How fast the gain turns on the whole, in cycles a symbol.
    double rotation() const;
    void interpolate(gain_curve& out) const;

private:
    void judge_pilots();

    gain_smoother d_smoother;
    std::vector<pilot> d_pilots;
    std::vector<gain_smoother::observation> d_seen;
    std::array<gain_smoother::estimate, known_symbols> d_estimates;
    float d_noise = 0;
    float d_signal = 0;
};

} // namespace gr::dftcodes::modem
