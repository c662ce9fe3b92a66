#pragma once

#include "core/modem/demodulate/tones.h"
#include "core/modem/frame/frame_place.h"
#include "history.h"

namespace gr::dftcodes::modem {

//! Finds preambles in time and frequency at once, upright or with their spectrum inverted.
class acquisition
{
public:
    static constexpr int window_symbols = 1024;
    //! Preambles are looked for in this much of a window, so that a signal fills the rest.
    static constexpr int hop_symbols = 768;
    static constexpr int max_candidates = 2;

    //! `reach` is the furthest carrier, in cycles a symbol.
    acquisition(int oversampling, double reach);

    //! The likeliest starts from symbol `first` on, best first.
    const std::vector<frame_place>& search(const history& samples, int64_t first);

private:
    struct peak {
        float match = 0; //!< over what the band's power gives by chance
        frame_place place;
    };

    void make_templates();
    void take_spectrum(const sample* spectrum);
    double band_power(int shift, int width) const;
    void measure_levels(int shift);
    peak correlate(int shift, bool is_inverted);
    void keep_if_good(const peak& found);

    int d_oversampling;
    core::fft<float> d_forward, d_inverse;
    tone_canceller d_tones;
    std::vector<int> d_shifts;                       //!< the carriers tried, in bins
    std::array<volk::vector<sample>, 2> d_templates; //!< upright and inverted
    volk::vector<sample> d_wrapped; //!< the spectrum twice over, so that any band lies in one piece
    std::vector<double> d_cumulative, d_band_powers;
    volk::vector<float> d_matches, d_levels;
    int d_levels_shift = 0;
    float d_mean_level = 0;
    std::array<peak, max_candidates> d_best;
    std::vector<frame_place> d_found;
};

} // namespace gr::dftcodes::modem
