// Counts a Hankel matrix's large singular values without finding them, one word in each lane.
#pragma once

#include "kernels.h"

namespace gr::dftcodes::core::simd {

//! Value i of lane l is at i * batch + l.
struct hankel_count {
    const double* samples; //!< rows + columns - 1, each a real and then an imaginary value
    int rows;
    int columns;
    double threshold; //!< of a squared singular value
    double* counts;   //!< of those above it, or -1 where rounding could have changed that
    double* scratch;  //!< aligned, of scratch_size()

    int scratch_size() const { return batch * 2 * columns * columns; }
};

void count_singular_values(const hankel_count& job);

} // namespace gr::dftcodes::core::simd
