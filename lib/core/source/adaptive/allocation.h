// Which coefficients get which of a frame's values, and how loud: SoftCast's rule (Jakubczak and
// Katabi, 2011). Both ends work it out from the side information, and count in whole numbers.
#pragma once

#include "frame_summary.h"
#include "side_information.h"

namespace gr::dftcodes::source {

struct share {
    tile part;
    int count;  //!< of coefficients
    int kept;   //!< the first so many are sent
    int digits; //!< for each of those, before its analog value
    // Variances are over the frame's.
    double deviation;
    double rest_deviation; //!< of what the digits leave
    double gain;           //!< on that
};

struct allocation {
    //! From the strongest tile down, which is the order of the values.
    boost::container::static_vector<share, max_tiles> shares;
    int digit_values = 0;
    //! A digit is a multiple of this, in deviations of what it rounds.
    double digit_step = 0;

    //! For the values that are left beside `side_values`.
    void make(const side_information& side, const tiling& grid, const spectrum& frame,
              int side_values);
};

} // namespace gr::dftcodes::source
