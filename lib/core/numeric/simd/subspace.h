// MUSIC in single precision, one word in each lane, with a proof of each answer.
#pragma once

#include "kernels.h"

namespace gr::dftcodes::core::simd {

//! Value i of lane l is at i * float_batch + l.
inline constexpr int float_batch = max_bytes / sizeof(float);

//! A matrix element, as the weighted sum of two of a word's values.
struct matrix_element {
    int index[2];
    float weight[2];
};

struct subspace_search {
    const float* values;
    int lanes;                      //!< in use
    const matrix_element* elements; //!< row by row
    int rows;
    int columns;
    int rank_per_probe;  //!< a lane's rank is this times its `wanted`, and is under `rows`
    const float* start;  //!< `rows` vectors in general position, the same for all lanes
    const float* probes; //!< unit vectors, the same for all lanes
    int probe_count;
    const float* wanted; //!< for each lane, from 1 to `probe_count`
    int most_wanted;     //!< by a lane in use
    float* nearest;      //!< the indices of `wanted` probes, ascending; the first is -1 if in doubt
    float* scratch;      //!< aligned, of scratch_size()

    int scratch_size() const
    {
        return float_batch * (rows * (columns + 4 * rows + 1) + probe_count);
    }
};

//! Finds the probes nearest to the span of each matrix's leading left singular vectors. A lane's
//! result does not depend on the other lanes.
void find_nearest_probes(const subspace_search& search);

} // namespace gr::dftcodes::core::simd
