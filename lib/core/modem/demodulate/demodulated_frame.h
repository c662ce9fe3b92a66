#pragma once

#include "core/modem/frame/frame_place.h"
#include "core/modem/frame/header.h"

namespace gr::dftcodes::modem {

struct heard_payload {
    per_payload<sample> symbols;  //!< equalized; NaN where the signal was absent
    per_payload<float> variances; //!< of each symbol's error, but for bursts that went unseen
    per_payload<float> fades;     //!< by how much equalizing has raised each symbol's noise
};

//! A frame as it came off the air, with its statistics.
struct demodulated_frame {
    modem::header header;
    frame_place place; //!< as measured
    heard_payload payload;
    per_symbol<sample> symbols; //!< the same with the known ones, for a display
    float noise = 0;            //!< N0 / Es, between bursts
    bool is_clean = false;      //!< all known symbols came within -40 dB, so nothing needs repair
    bool is_guessed = false;    //!< the header was lost, and is that of the frame beside it
};

} // namespace gr::dftcodes::modem
