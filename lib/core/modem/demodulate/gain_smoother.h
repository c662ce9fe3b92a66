#pragma once

#include "core/numeric/simd/kalman.h"
#include "observations.h"

namespace gr::dftcodes::modem {

/*!
 * A Kalman smoother for one mode's complex gain over a frame.
 *
 * The gain's value and its slope each walk at random, as under phase noise and under fading. Of a
 * range of speeds it takes the likeliest, so a steady channel pays nothing for the tracking that a
 * restless one needs. Variances are in units of the noise floor.
 */
class gain_smoother
{
public:
    //! For each speed, minus the logarithm of how likely it is.
    using speed_costs = Eigen::Array<double, core::simd::kalman_models, 1>;

    struct mode {
        const sample* heard; //!< by each observation at a gain of 1
        int stride;
        float power; //!< of the gain, as expected
        sample* gains;
        float* variances;
    };

    //! The misses follow the new gains, and their variance is added to the doubts. Returns what
    //! the observations say of the speeds.
    speed_costs fit(observations& seen, const mode& fitted, const speed_costs& prior);

private:
    struct step {
        std::complex<double> gain,
            miss;      //!< the filter's estimate; the innovation over its variance
        double gg, gs; //!< the gain's variance, and its covariance with the slope
        double kept;   //!< the share of the prediction in the estimate
    };

    void gather(const observations& seen, const mode& fitted, int block);
    void smooth();
    void interpolate(sample* gains, float* variances) const;

    int d_count = 0;
    double d_gain_walk = 0, d_slope_walk = 0, d_first_variance = 0;
    std::vector<core::simd::gain_observation> d_seen{frame_rows};
    std::vector<step> d_steps{frame_rows};
    per_row<sample> d_gains; //!< at each of `d_seen`
    per_row<float> d_variances;
};

} // namespace gr::dftcodes::modem
