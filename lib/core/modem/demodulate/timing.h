#pragma once

#include "channel_estimate.h"
#include "matched_filter.h"

namespace gr::dftcodes::modem {

struct timing {
    frame_place place;
    bool is_far; //!< so far from where the symbols were read that it pays to read them again
};

//! One Gauss-Newton step on a frame's start and clock, from its pilots. `received` was read by
//! `filter` at `place`.
timing measure_timing(const frame_place& place, const matched_filter& filter,
                      const channel_estimate& channel, const sample* received,
                      const sample* equalized);

} // namespace gr::dftcodes::modem
