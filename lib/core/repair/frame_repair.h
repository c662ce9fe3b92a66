#pragma once

#include "background.h"
#include "gap_filler.h"
#include "rails.h"
#include "response.h"
#include "screen.h"

namespace gr::dftcodes::repair {

//! Finds what is to be taken off one frame. Background, impulses and response are fitted in turns.
class frame_repair
{
public:
    explicit frame_repair(bool is_complex);

    void reset();
    //! Lost samples are zero. Adds to `removed`, faded at both ends, and returns how many impulses
    //! the middle half of the frame has.
    int repair(const value* samples, const bool* is_lost, float sensitivity, value* removed);

private:
    bool transform(const value* samples);
    void update_rest();
    void whiten();
    void teach_response(bool has_bursts);
    void take_off(value* removed);
    void fill_lost();
    void add_clipped(const value* samples, float threshold);

    const stream_kind d_kind;
    place_transform d_transform{1};
    background d_background;
    response d_response;
    pursuit d_pursuit;
    screen d_screen{d_kind};
    gap_filler d_filler;
    rails d_rails;
    float d_recent_impulses = 0; //!< in a frame

    double d_unit = 1;
    std::vector<int> d_lost;
    per_frame<bool> d_is_clipped;
    per_frame<value> d_spectrum, d_filling, d_train, d_rest;
    per_frame<float> d_whitened;
};

} // namespace gr::dftcodes::repair
