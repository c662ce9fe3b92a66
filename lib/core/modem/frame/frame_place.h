#pragma once

#include "frame.h"

namespace gr::dftcodes::modem {

//! Where a frame lies in a stream. Time is in the receiver's symbols, from the stream's start.
struct frame_place {
    double start = 0;         //!< when the first symbol peaks
    double frequency = 0;     //!< the carrier's offset, in cycles a symbol
    double clock = 1;         //!< how long one of the sender's symbols lasts
    bool is_inverted = false; //!< all else is then of the conjugate samples

    double time_of(double symbol) const { return start + symbol * clock; }
    frame_place after(int frames) const
    {
        frame_place later = *this;
        later.start = time_of(double(frames) * frame_symbols);
        return later;
    }
};

} // namespace gr::dftcodes::modem
