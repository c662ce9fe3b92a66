// Turns one adaptive frame's samples into its message, and back.
#pragma once

#include "frame_summary.h"
#include "mdct.h"
#include "planner.h"
#include "side_code.h"
#include "spreading.h"

namespace gr::dftcodes::source {

class frame_encoder
{
public:
    explicit frame_encoder(const geometry& shape);

    void restart() { d_mdct.restart(); }
    //! Takes all of that frame's interleaved samples. With a `design_snr` it may use digits.
    frame_summary encode(const float* samples, uint32_t frame, std::optional<double> design_snr,
                         std::complex<float>* message);

private:
    //! Returns the power of the digits and of the analog values.
    std::pair<double, double> place_coefficients(int side_values);
    //! Leaves the frame in the domain where it is sparser, and returns whether that is time.
    bool choose_domain();
    void adapt(int shape);

    mdct d_mdct;
    spectrum d_frame, d_in_time;
    tiling d_grid;
    planner d_planner;
    side_code d_side_code;
    side_information d_side;
    allocation d_allocation;
    value_array d_values;
};

class frame_decoder
{
public:
    explicit frame_decoder(const geometry& shape);

    void restart() { d_mdct.restart(); }
    //! Gives that frame's count of interleaved samples, late by the overlap. A null message is a
    //! lost frame. Returns false for that, and if the side information is damaged.
    bool decode(const std::complex<float>* message, frame_summary summary, uint32_t frame,
                float* samples);

private:
    bool read_coefficients(frame_summary summary);
    bool read_adapted(int shape, double deviation);

    mdct d_mdct;
    spectrum d_frame;
    tiling d_grid;
    side_code d_side_code;
    side_information d_side;
    allocation d_allocation;
    value_array d_values;
};

} // namespace gr::dftcodes::source
