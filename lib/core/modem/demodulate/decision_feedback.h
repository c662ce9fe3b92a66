#pragma once

#include "channel_estimate.h"
#include "payload_model.h"
#include "tones.h"

namespace gr::dftcodes::modem {

//! Learns more of the channel from what a code says of the symbols, which makes each a pilot.
class decision_feedback
{
public:
    decision_feedback();

    void start() { d_has_tracked = false; }
    //! `known` holds the symbols that `channel` was fitted to.
    void take(const symbol_beliefs& beliefs, const demodulated_frame& frame, const sample* known,
              const channel_estimate& channel);

    //! A tone that was too weak to see under the signal, in cycles a symbol.
    std::optional<double> find_tone(const per_symbol<sample>& received, const gain_curve& gain);
    //! Follows the gain between the pilots too, once, and if the pilots alone left it in doubt.
    bool track_gain(const per_symbol<sample>& received, gain_curve& gain);

private:
    per_symbol<sample> d_sent;   //!< as the other symbols tell it
    per_symbol<float> d_weights; //!< of each symbol's miss, over a pilot's
    per_symbol<sample> d_misses;
    float d_noise = 0;
    bool d_has_tracked = false;
    tone_canceller d_tones;
    gain_smoother d_smoother;
    std::vector<gain_smoother::observation> d_seen;
    per_symbol<gain_smoother::estimate> d_estimates;
};

} // namespace gr::dftcodes::modem
