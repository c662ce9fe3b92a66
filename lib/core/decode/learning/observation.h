#pragma once

#include "core/decode/word.h"

namespace gr::dftcodes::core {

//! Noise this strong may really be impulses that are too dense to find.
inline bool is_strong(double noise, double signal) { return noise > 0.03 * signal; }

//! The sufficient statistics of one decoded word, for the learner.
struct observation {
    //! No term counts for more than this many times its mean, so that a giant is soon forgotten.
    static constexpr double max_term = 100;

    bool wanted = false;   //!< otherwise only the next three are filled in
    bool was_left = false; //!< by the screen of one of the papers' methods
    bool silent = false;
    int giants = 0; //!< impulses so large that they were erased

    bool fits = false;
    bool is_overloaded = false;
    int erased = 0;
    int count = 0;
    double expected_count = 0;
    double freedom = 0;
    double residual = 0; //!< at a noise scale of 1
    double resolution = 0;
    double noise_factor = 1;
    double signal = 0;
    double dense_share = 0;
    double effort = 0;
    double impulse_energy = 0;
    //! The checks' second and fourth moments, over the noise; 0 unless that is strong.
    double check_power = 0;
    double check_squared_power = 0;

    void add_impulse(double size, const channel_model& channel)
    {
        impulse_energy += channel.impulse > 0 ? std::min(size, max_term * channel.impulse) : size;
    }

    template <class S>
    void take_from(const word<S>& received, const estimate<S>& decoded,
                   const channel_model& channel, const check_space& space)
    {
        fits = decoded.fits;
        effort = decoded.effort;
        is_overloaded = decoded.is_overloaded;
        erased = received.erased_count;
        count = decoded.count;
        expected_count = decoded.expected_count;
        const bool has_noise = received.noise_factor > 0;
        freedom = has_noise ? decoded.freedom : 0;
        residual = has_noise ? decoded.residual / received.noise_factor : 0;
        resolution = has_noise ? received.resolution() / received.noise_factor : 0;
        noise_factor = received.noise_factor;
        signal = decoded.signal;
        dense_share = decoded.dense_share;
        impulse_energy = check_power = check_squared_power = 0;
        for (int i = 0; i < count; ++i)
            add_impulse(energy(decoded.values[i]), channel);
        if (erased > 0 || received.is_scaled || !has_noise ||
            !is_strong(1.5 * channel.noise * noise_factor, channel.signal))
            return;
        const double unit = 1 / (channel.noise * received.noise_factor);
        for (int p = 0; p < space.n; ++p) {
            const double power =
                std::min(max_term, unit * energy(planar_at<S>(received.checks, space.width, p)));
            check_power += power;
            check_squared_power += power * power;
        }
    }
};

} // namespace gr::dftcodes::core
