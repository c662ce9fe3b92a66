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

void decision_feedback::take(const symbol_beliefs& beliefs, const demodulated_frame& frame,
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
    for (int i = 0; i < payload_symbols; ++i) {
        const float own = frame.payload.variances[i], both = own + beliefs.variances[i];
        const float miss = power(frame.payload.symbols[i] - beliefs.means[i]);
        d_sent[slots[i]] = beliefs.means[i];
        d_weights[slots[i]] = miss < unseen_burst * both ? own / both : 0;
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
