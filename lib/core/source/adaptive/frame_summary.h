#pragma once

#include <algorithm>
#include <cmath>

namespace gr::dftcodes::source {

//! Real values in an adaptive frame. They have unit power on the whole.
inline constexpr int frame_values = 1024;

//! What an adaptive frame's header says of its message.
struct frame_summary {
    static constexpr int gain_bits = 10, shape_bits = 3;
    // Under the middle, so that the highest gain holds the largest frame of the largest floats.
    static constexpr int steps_per_octave = 4, unit_gain = 492;

    int gain = 0;  //!< 0 is silence
    int shape = 0; //!< an index of `side_sizes`

    static int gain_for(double energy)
    {
        const double steps = steps_per_octave * std::log2(energy / frame_values) / 2;
        return int(std::clamp(unit_gain + std::nearbyint(steps), 0.0, (1 << gain_bits) - 1.0));
    }

    //! Of the coefficients: all of them, or in a plain frame those that are sent.
    double energy() const
    {
        return gain ? frame_values * std::exp2(2.0 * (gain - unit_gain) / steps_per_octave) : 0;
    }
};

} // namespace gr::dftcodes::source
