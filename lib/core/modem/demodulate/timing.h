#pragma once

#include "core/modem/frame/frame_place.h"
#include "tap_estimator.h"

namespace gr::dftcodes::modem {

struct timing {
    frame_place place;
    int anchor;  //!< the tap of the path that the instants follow
    bool is_far; //!< a lone path, so far off that reading it again is better than equalizing it
};

//! One Gauss-Newton step on a frame's start and clock. `taps` must have been fitted to `seen`.
timing measure_timing(const frame_place& place, const observations& seen,
                      const tap_estimator& taps);

} // namespace gr::dftcodes::modem
