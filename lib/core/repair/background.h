#pragma once

#include "frame.h"

namespace gr::dftcodes::repair {

//! The power spectrum of all that is not an impulse. Its quiet bins are the parity checks.
class background
{
public:
    void reset() { d_past_unit = 0; }
    //! Begins a frame whose samples were divided by `unit`. False if no earlier frame helps.
    bool start(double unit);
    //! From the earlier frames, and this one's spectrum less the impulses found so far.
    void fit(const per_frame<value>& rest);
    //! Remembers the latest fit.
    void commit();

    //! One over each bin's power.
    const per_frame<float>& weights() const { return d_weights; }

private:
    void invert(const per_frame<float>& powers);

    per_frame<float> d_past, d_blend, d_weights;
    double d_unit = 0, d_past_unit = 0;
};

} // namespace gr::dftcodes::repair
