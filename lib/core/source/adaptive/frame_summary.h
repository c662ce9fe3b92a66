#pragma once

#include "core/source/description.h"

namespace gr::dftcodes::source {

//! Real values in an adaptive frame, whose code has rate 1/2. They have unit power on the whole.
inline constexpr int frame_values = modem::payload_symbols;

//! What an adaptive frame's header says of its message.
struct frame_summary {
    int gain = 0;  //!< 0 is silence
    int shape = 0; //!< an index of `side_sizes`

    static int gain_for(double energy)
    {
        return source::gain_for(energy / frame_values, modem::coarse_gain);
    }

    //! Of the coefficients: all of them, or in a plain frame those that are sent.
    double energy() const
    {
        return frame_values * core::energy(level_of(gain, modem::coarse_gain));
    }
};

} // namespace gr::dftcodes::source
