#pragma once

#include "core/modem/frame/frame.h"
#include "core/numeric/simd/kalman.h"

namespace gr::dftcodes::modem {

/*!
 * A Kalman smoother for a channel's complex gain over one frame.
 *
 * The gain's value and its slope each walk at random, as under phase noise and under fading. Of a
 * range of speeds it takes the likeliest, so a steady channel pays nothing for the tracking that a
 * restless one needs. Variances are in units of the noise's.
 */
class gain_smoother
{
public:
    using observation = core::simd::gain_observation;

    struct estimate {
        sample gain;
        float variance;
    };

    //! Chooses the speed. The observations are in order of time.
    void choose_model(const std::vector<observation>& seen);
    //! Gives the estimate at each observation.
    void smooth(const std::vector<observation>& seen, estimate* out);
    //! The variance that the chosen model adds to the gain in a symbol, beside its slope.
    double gain_walk() const;

private:
    struct step {
        std::complex<double> gain,
            miss;      //!< the filter's estimate; the innovation over its variance
        double gg, gs; //!< the gain's variance, and its covariance with the slope
        double kept;   //!< the share of the prediction in the estimate
    };

    int d_model = 0;
    std::vector<step> d_steps = std::vector<step>(frame_symbols);
};

} // namespace gr::dftcodes::modem
