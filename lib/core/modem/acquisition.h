#pragma once

#include "core/numeric/fft.h"
#include "frame_place.h"
#include "history.h"

namespace gr::dftcodes::modem {

//! Finds preambles in time and frequency at once.
class acquisition
{
public:
    static constexpr int window_symbols = 1024;
    //! Preambles are looked for in this much of a window, so that a signal fills the rest.
    static constexpr int hop_symbols = 768;
    static constexpr int max_candidates = 2;

    explicit acquisition(int oversampling);

    //! The likeliest starts from symbol `first` on, best first.
    const std::vector<frame_place>& search(const history& samples, int64_t first);

private:
    struct peak {
        float match = 0;
        frame_place place;
    };

    void measure_bands(const sample* spectrum);
    peak correlate(const sample* band, int shift);
    void keep_if_good(const peak& found);

    int d_oversampling;
    core::fft<float> d_forward, d_inverse;
    std::vector<int> d_shifts; //!< the carriers tried, in bins
    volk::vector<sample> d_template;
    volk::vector<sample> d_wrapped; //!< the spectrum twice over, so that any band lies in one piece
    std::vector<double> d_cumulative, d_band_powers;
    volk::vector<float> d_matches;
    std::array<peak, max_candidates> d_best;
    std::vector<frame_place> d_found;
};

} // namespace gr::dftcodes::modem
