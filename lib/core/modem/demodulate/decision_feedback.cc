#include "decision_feedback.h"

#include <numeric>

namespace gr::dftcodes::modem {
namespace {

// The gain's error, over the noise, from which a second pass gains 0.2 dB.
constexpr float doubtful_gain = 0.08f;
// N0 / Es beyond which decoded symbols are too noisy to be pilots.
constexpr float max_noise = 0.05f;
// Over the noise. A miss beyond this is a burst that the decoder did not see.
constexpr float unseen_burst = 12;

} // namespace

decision_feedback::decision_feedback() : d_tones(frame_symbols) { d_seen.reserve(frame_symbols); }

// A decoded symbol leans towards its own noise, and would hide half of every miss. So that share is
// taken out again: with `variance` left by the others, it is variance / (variance + own).
void decision_feedback::take(const decoded_payload& decoded, const demodulated_frame& frame,
                             const sample* known, const channel_estimate& channel)
{
    d_noise = frame.noise;
    d_weights.fill(0);
    d_sent.fill(0);
    for (const channel_estimate::pilot& pilot : channel.pilots()) {
        d_sent[pilot.slot] = known[pilot.slot];
        d_weights[pilot.slot] = pilot.trust;
    }
    const std::vector<int>& slots = layout().payload_slots;
    float own[payload_symbols];
    for (int i = 0; i < payload_symbols; ++i)
        own[i] = decoded.is_hit[i] || std::isnan(frame.symbols[slots[i]].real())
                     ? HUGE_VALF
                     : frame.variances[slots[i]];
    // The shares add up to the message's length.
    constexpr int stride = 5;
    float variance = frame.noise;
    for (int round = 0; round < 6; ++round) {
        float shares = 1e-3f;
        for (int i = 0; i < payload_symbols; i += stride)
            shares += stride * variance / (variance + own[i]);
        const float excess = max_words * message_length / shares;
        variance = std::min(variance * excess * excess, 1.f);
    }
    for (int i = 0; i < payload_symbols; ++i) {
        if (own[i] == HUGE_VALF)
            continue;
        const sample& symbol = frame.symbols[slots[i]];
        const float both = variance + own[i], raised = both / own[i];
        // By rails: GCC passes complex temporaries through memory here, at thrice the time.
        const float re = raised * (symbol.real() - decoded.sent[i].real());
        const float im = raised * (symbol.imag() - decoded.sent[i].imag());
        d_sent[slots[i]] = {symbol.real() - re, symbol.imag() - im};
        d_weights[slots[i]] = re * re + im * im < unseen_burst * both ? own[i] / both : 0;
    }
}

std::optional<double> decision_feedback::find_tone(const per_symbol<sample>& received,
                                                   const gain_curve& gain)
{
    for (int i = 0; i < frame_symbols; ++i)
        d_misses[i] = d_weights[i] * (received[i] - gain.values[i] * d_sent[i]);
    return d_tones.find(d_misses.data(), frame_symbols, 0, 0.5);
}

bool decision_feedback::track_gain(const per_symbol<sample>& received, gain_curve& gain)
{
    const float doubt = std::reduce(gain.variances.begin(), gain.variances.end()) / frame_symbols;
    if (d_has_tracked || doubt < doubtful_gain || d_noise > max_noise)
        return false;
    d_has_tracked = true;
    d_seen.clear();
    for (int i = 0; i < frame_symbols; ++i) {
        const float size = power(d_sent[i]);
        d_seen.push_back(
            {i, received[i] * std::conj(d_sent[i]) / (size + 1e-20f), d_weights[i] * size});
    }
    d_smoother.choose_model(d_seen);
    d_smoother.smooth(d_seen, d_estimates.data());
    for (int i = 0; i < frame_symbols; ++i) {
        gain.values[i] = d_estimates[i].gain;
        gain.variances[i] = d_estimates[i].variance;
    }
    return true;
}

} // namespace gr::dftcodes::modem
