#pragma once

#include "levels.h"
#include "residual.h"

namespace gr::dftcodes::repair {

//! Fits a burst: noise through the front end, as an atom at every sample, with a variance that
//! changes in steps. What a burst drowns is interpolated, and on white noise that is blanking.
class burst_fit
{
public:
    burst_fit(const stream_kind& kind, const dictionary& shapes, const padded_frame& frame)
        : d_has_stop_band(kind.is_complex), d_shapes(shapes), d_frame(frame)
    {
    }

    //! Takes the event at `times` off as `atoms`, and returns their cost. The clipped samples
    //! among `given` stay unknown.
    double fit(residual& left, span times, float level, float step_cost, const atom_list& given,
               atom_list& atoms);

private:
    static constexpr int bins = max_stepped;

    void measure_fringes(const padded_frame& innovations, span times, float level, float step_cost);
    void filter(const padded_frame& innovations, span times, float level, bool is_short);

    const bool d_has_stop_band;
    const dictionary& d_shapes;
    const padded_frame& d_frame;
    //! For short bursts, and for long.
    core::fft<float> d_forward[2] = {{atom_bins, core::fft_direction::forward},
                                     {bins, core::fft_direction::forward}};
    core::fft<float> d_inverse[2] = {{atom_bins, core::fft_direction::inverse},
                                     {bins, core::fft_direction::inverse}};
    //! Of the Wiener estimate of the atoms: what noise alone gives it, and the share of the burst's
    //! variance that it keeps.
    float d_noise = 0, d_kept = 0;
    Eigen::Array<sample, bins, 1> d_drive;
    Eigen::Array<float, bins, 1> d_fringes; //!< the least variance of each atom
};

} // namespace gr::dftcodes::repair
