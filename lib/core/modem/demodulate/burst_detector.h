#pragma once

#include "channel_estimate.h"
#include "matched_filter.h"

namespace gr::dftcodes::modem {

//! Sees bursts in the band beside the signal, where nothing else is, and so tells how much noise
//! they put on each symbol: even their faint tails, which the decoder could not find.
class burst_detector
{
public:
    explicit burst_detector(const matched_filter& filter);

    //! Whether the pilots show so many bursts that a decoder needs help with them.
    static bool pays(const channel_estimate& channel);
    //! Gives variances in the units of the symbols that `filter` has just read.
    void measure(const matched_filter& filter, const channel_estimate& channel,
                 per_symbol<float>& out);

private:
    void measure_beside(const matched_filter& filter, per_symbol<float>& out);

    core::polyphase_filter d_beside;
    std::vector<float> d_weights; //!< of a sample's noise in a symbol
    std::vector<sample> d_outside;
    std::vector<float> d_powers;
};

} // namespace gr::dftcodes::modem
