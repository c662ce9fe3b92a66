// How the innovations' variance changes along a frame.
#pragma once

#include "frame.h"

namespace gr::dftcodes::repair {

//! Powers are gathered in blocks of so many samples.
inline constexpr int block_size = 16, max_blocks = complex_stream.size / block_size;
using per_block = Eigen::Array<float, Eigen::Dynamic, 1, 0, max_blocks>;

//! Of every `stride`th value. None is under a float's rounding.
per_block block_powers(const sample* values, int count, int stride = 1);

//! The median within `reach` blocks of each. It passes over anything shorter than that, and
//! follows anything longer from its very start. None is under `floor`.
per_block running_median(const per_block& powers, int reach, float floor = 0);

struct stepped_fit {
    float cost;    //!< minus the logarithm of the likelihood, in nats if the values are complex
    bool is_level; //!< it never leaves the least variance
};

inline constexpr int max_stepped = 2048;

//! The likeliest variance of Gaussian values, if it begins at `least`, never goes under it, and
//! changes in steps that each cost `step_cost`. `variances` may be null. It is Viterbi's algorithm.
stepped_fit fit_steps(const sample* values, int count, float least, float step_cost,
                      float* variances = nullptr);

} // namespace gr::dftcodes::repair
