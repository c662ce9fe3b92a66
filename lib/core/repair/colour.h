#pragma once

#include "core/numeric/fft.h"
#include "frame.h"

namespace gr::dftcodes::repair {

//! Tells a static crash from a packet or a note. Noise that is added has the spectrum of the front
//! end, as the noise floor shows it. The background's model is not asked, as it may hold the event.
class colour_test
{
public:
    static constexpr int bins = 64;

    explicit colour_test(const stream_kind& kind)
        : d_kind(kind), d_powers(2 * kind.size / bins - 1, bins)
    {
    }

    void start_frame() { d_has_powers = false; }
    //! By how much a spectrum of its own explains the event better, in nats a complex sample.
    float divergence(const padded_frame& frame, span live, span times);

private:
    const stream_kind d_kind;
    core::fft<float> d_forward{bins, core::fft_direction::forward};
    Eigen::ArrayXXf d_powers; //!< the frame's spectrogram
    bool d_has_powers = false;
};

} // namespace gr::dftcodes::repair
