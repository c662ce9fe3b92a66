#pragma once

#include "frame.h"

namespace gr::dftcodes::repair {

//! The spectrum of one impulse: the response of the front end that it passed.
class response
{
public:
    response() { reset(); }

    void reset();
    const per_frame<value>& shape() const { return d_shape; }

    //! Starts afresh if a passband guessed from the background fits this frame's greatest peak far
    //! better than the shape does, which scored `own_peak`. Returns whether it did.
    bool reconsider(const per_frame<value>& rest, const per_frame<float>& weights, float own_peak,
                    float threshold);
    //! Moves the shape toward what `train`, the spectrum of the impulses before it, left in `rest`.
    void learn(const per_frame<value>& train, const per_frame<value>& rest,
               const per_frame<float>& weights);
    //! The frame's latest lesson is kept.
    void commit();

private:
    float peak_for(const per_frame<float>& passband, const per_frame<value>& rest,
                   const per_frame<float>& weights);

    place_transform d_transform{1};
    per_frame<value> d_shape;
    per_frame<float> d_precision, d_evidence;
    bool d_has_evidence;
};

//! The greatest power in the middle of a frame, over what the window leaves there.
float greatest_peak(const value* scores, int fine);

} // namespace gr::dftcodes::repair
