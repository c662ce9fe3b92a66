#pragma once

#include "core/modem/frame/frame.h"
#include "core/numeric/oscillator.h"
#include "core/numeric/polyphase.h"

#include <gnuradio/dftcodes/link.h>

namespace gr::dftcodes::modem {

//! Shapes symbols at a radio's rate, moves them to their offset, and limits the peaks.
class DFTCODES_API modulator
{
public:
    explicit modulator(const link_tuning& tuning);

    void restart();
    void set_offset(double hertz) { d_oscillator.set_frequency(hertz / d_rate); }

    //! Takes up to a frame of symbols, once `is_empty`. Null is silence.
    void push(const sample* symbols, int count);
    //! Returns how many samples it gave.
    int pull(sample* out, int most);
    bool is_empty() const { return d_shaper.is_empty(); }
    //! How many symbols its output lags by, beyond the pulse's own delay.
    int lag() const;

private:
    double d_rate;
    core::resampler d_shaper;
    core::oscillator d_oscillator;
};

} // namespace gr::dftcodes::modem
