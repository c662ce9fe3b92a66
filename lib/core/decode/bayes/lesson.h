#pragma once

#include "core/decode/word.h"

namespace gr::dftcodes::core {

//! Noise this strong may really be impulses that are too dense to find.
inline bool is_strong(double noise, double signal) { return noise > 0.03 * signal; }

//! What the learner needs to know of one decoded word.
struct lesson {
    bool wanted = false; //!< otherwise only `silent` and `giants` are filled in
    bool silent = false;
    int giants = 0; //!< impulses so large that they were erased

    bool fits = false;
    bool given_up = false;
    int erased = 0;
    int count = 0;
    int freedom = 0;
    double residual = 0;
    double resolution = 0;
    double signal = 0;
    double dense_share = 0;
    // These three are sums of bounded terms, so that one giant impulse is soon forgotten.
    double impulse_energy = 0;
    double check_power = 0; //!< 0 unless the noise is strong
    double check_squared_power = 0;

    void add_impulse(double size, const belief& believed)
    {
        impulse_energy += believed.impulse > 0 ? std::min(size, 100 * believed.impulse) : size;
    }

    template <class S>
    void take_from(const word<S>& received, const estimate<S>& decoded, const belief& believed,
                   const check_space& space)
    {
        fits = decoded.fits;
        given_up = decoded.given_up;
        erased = received.erased_count;
        count = decoded.count;
        freedom = decoded.freedom;
        residual = decoded.residual;
        resolution = received.resolution();
        signal = decoded.signal;
        dense_share = decoded.dense_share;
        impulse_energy = check_power = check_squared_power = 0;
        for (int i = 0; i < count; ++i)
            add_impulse(energy(decoded.values[i]), believed);
        for (int p = 0;
             p < space.n && erased == 0 && is_strong(1.5 * believed.noise, believed.signal); ++p) {
            const double power = std::min(100 * believed.noise,
                                          energy(planar_at<S>(received.checks, space.width, p)));
            check_power += power;
            check_squared_power += power * power;
        }
    }
};

} // namespace gr::dftcodes::core
