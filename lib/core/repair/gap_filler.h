#pragma once

#include "cholesky.h"
#include "frame.h"

#include <vector>

namespace gr::dftcodes::repair {

//! Erasure decoding: gives lost samples the values that leave the least in the quiet bins.
class gap_filler
{
public:
    //! `lost` is in order. Adds to `change` the spectrum of what is to be added to those samples.
    void fill(const std::vector<int>& lost, const per_frame<value>& rest,
              const per_frame<float>& weights, per_frame<value>& change);

private:
    //! So many are solved for together. A longer gap is joined smoothly at both ends.
    static constexpr int group = 160;

    core::fft<double> d_inverse{frame_size, core::fft_direction::inverse};
    place_transform d_transform{1};
    growing_cholesky d_system{group};
};

} // namespace gr::dftcodes::repair
