#include "channel_estimate.h"

#include "core/numeric/quantile.h"

namespace gr::dftcodes::modem {
namespace {

// Over the noise. Gaussian noise alone passes it once in 400 pilots.
constexpr float outlier_miss = 6;
// Before any fit, over the power that 70% of the pilots stay under. Fading passes it once in 100.
constexpr float outlier_power = 4;
// Bursts come out a few at a time; the fit is settled once the noise falls by less than this.
constexpr float settled_ratio = 0.8f;
constexpr int max_fits = 6;
// The smoother's models are far apart, so a smaller fall in the noise seldom changes the choice.
constexpr float model_step = 2;
// Under the signal: the rounding of single precision.
constexpr float least_noise = 1e-12f;

//! Falls so fast that even a giant moves a fit less than noise does.
float trust_in(float value, float limit)
{
    return value <= limit ? 1 : (limit / value) * (limit / value);
}

} // namespace

channel_estimate::channel_estimate()
{
    d_pilots.reserve(known_symbols);
    d_seen.reserve(known_symbols);
}

void channel_estimate::start(const std::vector<int>& slots, const sample* sent,
                             const sample* received)
{
    float powers[known_symbols];
    for (size_t i = 0; i < slots.size(); ++i)
        powers[i] = power(received[slots[i]]);
    const float limit = outlier_power * core::quantile(powers, int(slots.size()), 0.7);
    d_pilots.clear();
    for (int slot : slots)
        d_pilots.push_back({slot, sent[slot], trust_in(power(received[slot]), limit)});
    d_noise = HUGE_VALF;
    refit(received);
}

void channel_estimate::refit(const sample* received)
{
    float chosen_at = HUGE_VALF;
    for (int fit = 0; fit < max_fits; ++fit) {
        d_seen.clear();
        for (const pilot& each : d_pilots)
            d_seen.push_back({each.slot, received[each.slot] * std::conj(each.sent), each.trust});
        if (fit == 0 || d_noise < chosen_at / model_step) {
            d_smoother.choose_model(d_seen);
            chosen_at = d_noise;
        }
        d_smoother.smooth(d_seen, d_estimates.data());
        const float before = d_noise;
        judge_pilots();
        if (d_noise > settled_ratio * before)
            break;
    }
}

// Each pilot is judged by the others alone, or a quick model would excuse every burst.
void channel_estimate::judge_pilots()
{
    const int count = int(d_pilots.size());
    float scaled[known_symbols], sorted[known_symbols];
    d_signal = 1e-20f;
    for (int i = 0; i < count; ++i) {
        pilot& each = d_pilots[i];
        const float others = std::max(1e-3f, 1 - each.trust * d_estimates[i].variance);
        each.gain = d_estimates[i].gain;
        each.miss = power(d_seen[i].gain - each.gain) / (others * others);
        sorted[i] = scaled[i] = each.miss / (1 + d_estimates[i].variance / others);
        d_signal += power(each.gain) / count;
    }
    constexpr double share = 0.4; // under half, as bursts and their tails can hit that many
    d_noise = core::quantile(sorted, count, share) / float(-std::log(1 - share));
    for (int round = 0; round < 2; ++round) {
        float total = 0;
        int kept = 0;
        for (int i = 0; i < count; ++i) {
            const bool is_kept = scaled[i] <= outlier_miss * d_noise;
            total += is_kept ? scaled[i] : 0;
            kept += is_kept;
        }
        d_noise = std::max(total / std::max(kept, 1), least_noise * d_signal);
    }
    for (int i = 0; i < count; ++i)
        d_pilots[i].trust = trust_in(scaled[i], outlier_miss * d_noise);
}

double channel_estimate::rotation() const
{
    double turn = 0, weight = 1e-30;
    for (size_t i = 1; i < d_pilots.size(); ++i) {
        const sample step = d_pilots[i].gain * std::conj(d_pilots[i - 1].gain);
        turn += step.imag();
        weight += std::sqrt(power(step)) * (d_pilots[i].slot - d_pilots[i - 1].slot);
    }
    return turn / weight / (2 * M_PI);
}

// The first and the last symbol of a frame are both pilots.
void channel_estimate::interpolate(gain_curve& out) const
{
    const float walk = float(d_smoother.gain_walk());
    for (size_t i = 1; i < d_pilots.size(); ++i) {
        const pilot &from = d_pilots[i - 1], &to = d_pilots[i];
        const int span = to.slot - from.slot;
        for (int step = 0; step <= span; ++step) {
            const float share = float(step) / span;
            out.values[from.slot + step] = from.gain + share * (to.gain - from.gain);
            out.variances[from.slot + step] = (1 - share) * d_estimates[i - 1].variance +
                                              share * d_estimates[i].variance +
                                              walk * step * (1 - share);
        }
    }
}

} // namespace gr::dftcodes::modem
