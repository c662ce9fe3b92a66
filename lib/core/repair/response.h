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
                    float threshold, float doubt);
    //! Takes what `train`, the spectrum of the impulses before the response, left in `rest`. It
    //! replaces the frame's earlier lesson.
    void learn(const per_frame<value>& train, const per_frame<value>& rest,
               const per_frame<float>& weights);
    //! The frame's latest lesson is kept.
    void commit();
    //! Whether one frame can still change it much.
    bool is_young() const { return d_lessons < 8; }

private:
    float peak_for(const per_frame<float>& passband, const per_frame<value>& rest,
                   const per_frame<float>& weights);

    place_transform d_transform{1};
    per_frame<value> d_shape;
    struct evidence {
        per_frame<value> products; //!< of the impulses and what was heard of them
        per_frame<float> energies; //!< of the impulses
    };
    evidence d_kept, d_latest;
    int d_lessons;
    bool d_has_lesson;
};

//! The greatest power in the middle of a frame, over what the window leaves there.
float greatest_peak(const value* scores, int fine);

} // namespace gr::dftcodes::repair
