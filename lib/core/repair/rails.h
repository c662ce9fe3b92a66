#pragma once

#include "frame.h"

namespace gr::dftcodes::repair {

//! Finds where a converter clipped, by the extreme values that come again and again.
class rails
{
public:
    void reset() { d_rails = d_latest = {}; }
    void measure(const value* samples);
    bool are_known() const { return d_rails[0] > 0 || d_rails[1] > 0; }
    //! Whether that sample is on a rail that the signal around it stays well away from.
    bool is_lone_clip(const value* samples, int index) const;

private:
    std::array<float, 2> d_rails{}, d_latest{}; //!< the upper, and the lower's size; 0 if unknown
};

} // namespace gr::dftcodes::repair
