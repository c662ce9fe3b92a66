#pragma once

#include "core/numeric/fft.h"
#include "frame.h"

namespace gr::dftcodes::repair {

//! An autoregressive model of all that is not an impulse. Its quiet frequencies are the parity
//! checks, and its whitening filter weighs them most.
class background
{
public:
    using filter = Eigen::Matrix<core::cplx, order + 1, 1>;

    explicit background(const stream_kind& kind);

    void reset() { d_filter = filter::Unit(0); }
    //! To the `live` samples of a frame whose peak was 1. Returns the factor by which the model
    //! before predicts them worse.
    double fit(const sample* samples, span live);
    const filter& whitening() const { return d_filter; }

private:
    const int d_taper;
    const double d_floor_share;
    core::fft<float> d_forward;
    core::fft<double> d_inverse;
    Eigen::ArrayXf d_ramp;
    filter d_filter = filter::Unit(0);
};

} // namespace gr::dftcodes::repair
