#pragma once

#include "core/modem/frame/frame.h"
#include "core/numeric/oscillator.h"
#include "core/numeric/polyphase.h"

#include <gnuradio/dftcodes/link.h>

namespace gr::dftcodes::modem {

//! Brings a radio's samples to the signal's centre and to a whole number of samples a symbol.
class tuner
{
public:
    explicit tuner(const link_tuning& tuning);

    int oversampling() const { return d_oversampling; }
    //! The furthest carrier that it passes, in cycles a symbol.
    double reach() const { return d_reach; }
    void restart();
    void set_offset(double hertz) { d_oscillator.set_frequency(-hertz / d_rate); }

    //! Returns how many samples it took, which is some whenever `pull` has run dry. NaN and
    //! infinity count as zero, and null as silence.
    int push(const sample* in, int count);
    //! Returns how many it gave.
    int pull(sample* out, int most);
    //! How many zeros bring out all that it holds.
    int lag() const { return d_lag; }

private:
    double d_rate;
    int d_oversampling;
    core::oscillator d_oscillator;
    std::vector<core::resampler> d_stages;
    double d_reach = 0;
    int d_lag = 0;
};

} // namespace gr::dftcodes::modem
