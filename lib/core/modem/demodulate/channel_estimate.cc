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

//! From as many of the values as there are training symbols, which is enough for a first guess.
float rough_quantile(const float* values, int count, double share)
{
    float some[training_symbols];
    for (int i = 0; i < training_symbols; ++i)
        some[i] = values[i * count / training_symbols];
    return core::quantile(some, training_symbols, share);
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
    const float limit = outlier_power * rough_quantile(powers, int(slots.size()), 0.7);
    d_pilots.clear();
    for (int slot : slots)
        d_pilots.push_back({slot, sent[slot], trust_in(power(received[slot]), limit)});
    d_noise = HUGE_VALF;
    refit(received);
}

void channel_estimate::distrust(const per_symbol<float>& bursts, const sample* received)
{
    for (pilot& each : d_pilots)
        each.trust = trust_in(bursts[each.slot], d_noise);
    d_noise = HUGE_VALF;
    refit(received);
}

void channel_estimate::refit(const sample* received)
{
    d_seen.resize(d_pilots.size());
    for (size_t i = 0; i < d_pilots.size(); ++i) {
        d_seen[i].time = d_pilots[i].slot;
        d_seen[i].gain = received[d_pilots[i].slot] * std::conj(d_pilots[i].sent);
    }
    float chosen_at = HUGE_VALF;
    for (int fit = 0; fit < max_fits; ++fit) {
        for (size_t i = 0; i < d_pilots.size(); ++i)
            d_seen[i].weight = d_pilots[i].trust;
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
    float scaled[known_symbols];
    float energy = 0;
    for (int i = 0; i < count; ++i) {
        pilot& each = d_pilots[i];
        const float others = std::max(1e-3f, 1 - each.trust * d_estimates[i].variance);
        each.gain = d_estimates[i].gain;
        each.miss = power(d_seen[i].gain - each.gain) / (others * others);
        scaled[i] = each.miss / (1 + d_estimates[i].variance / others);
        energy += power(each.gain);
    }
    d_signal = energy / count + 1e-20f;
    constexpr double share = 0.4; // under half, as bursts and their tails can hit that many
    d_noise = rough_quantile(scaled, count, share) / float(-std::log(1 - share));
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
        const float per_step = 1.f / span, first = d_estimates[i - 1].variance;
        const float re = (to.gain.real() - from.gain.real()) * per_step;
        const float im = (to.gain.imag() - from.gain.imag()) * per_step;
        const float rise = (d_estimates[i].variance - first) * per_step + walk;
        for (int step = 0; step < span; ++step) {
            out.values[from.slot + step] = {from.gain.real() + step * re,
                                            from.gain.imag() + step * im};
            out.variances[from.slot + step] = first + step * (rise - step * (walk * per_step));
        }
    }
    out.values.back() = d_pilots.back().gain;
    out.variances.back() = d_estimates[d_pilots.size() - 1].variance;
}

} // namespace gr::dftcodes::modem
