#include "frame_repair.h"

#include <utility>

namespace gr::dftcodes::repair {
namespace {

// Noise alone explains 21 about once in 500 million complex samples. A real sample has half the
// freedom, and a voice's pulses stand out further than noise. A drum can die away within a long
// burst.
constexpr stream_kind complex_stream{4, 96, 10, 21, 6, 1, 0.18f, 14},
    real_stream{1, 48, 20, 60, 16, 6, 0.3f, 48};
// With this many impulses in a frame of late, one needs to explain no more than any atom.
constexpr float common_impulses = 1, recent_share = 0.1f;
// From a quarter of that, what may be an impulse is taken for one.
constexpr float trusted_rarity = 0.75f;
// In samples. A response that is learnt has only noise beyond this.
constexpr int response_reach = 96;
// Impulses hide behind stronger ones, and each turn sees about 20 dB deeper.
constexpr int max_turns = 5;
// Turns end when one takes off less than this share of what is left.
constexpr float least_progress = 0.25f;

} // namespace

frame_repair::frame_repair(bool is_complex)
    : d_kind(is_complex ? complex_stream : real_stream), d_pursuit(d_kind.fine)
{
    d_lost.reserve(frame_size);
}

void frame_repair::reset()
{
    d_background.reset();
    d_response.reset();
    d_rails.reset();
    d_recent_impulses = 0;
}

//! False for silence.
bool frame_repair::transform(const value* samples)
{
    const float peak =
        Eigen::Map<const Eigen::ArrayXf>(reinterpret_cast<const float*>(samples), 2 * frame_size)
            .abs()
            .maxCoeff();
    if (!std::isnormal(peak))
        return false;
    d_unit = peak;
    value* windowed = d_transform.blank_places();
    for (int i = 0; i < frame_size; ++i)
        windowed[i] = samples[i] / peak * hann.weights[i];
    d_transform.to_bins(d_spectrum);
    return true;
}

DFTCODES_WIDE void frame_repair::update_rest()
{
    for (int i = 0; i < frame_size; ++i)
        d_rest[i] = d_spectrum[i] + d_filling[i] - d_response.shape()[i] * d_train[i];
}

void frame_repair::whiten()
{
    const per_frame<float>& weights = d_background.weights();
    const value* samples = d_transform.to_places(
        [&](int i) { return d_rest[i] * std::sqrt(weights[i] / frame_size); });
    std::transform(samples, samples + frame_size, d_whitened.begin(), power);
}

void frame_repair::fill_lost()
{
    if (d_lost.empty())
        return;
    d_filler.fill(d_lost, d_rest, d_background.weights(), d_filling);
    update_rest();
}

//! A sample that an impulse drove into a rail is as good as lost.
void frame_repair::add_clipped(const value* samples, float threshold)
{
    constexpr int nearby = 8;
    bool is_whitened = false;
    d_is_clipped.fill(false);
    for (int i = nearby; d_rails.are_known() && i < frame_size - nearby; ++i) {
        if (!d_rails.is_lone_clip(samples, i))
            continue;
        if (!std::exchange(is_whitened, true))
            whiten();
        d_is_clipped[i] = *std::max_element(&d_whitened[i - nearby], &d_whitened[i + nearby]) >
                          threshold * hann.levels[i];
        if (d_is_clipped[i])
            d_lost.push_back(i);
    }
    std::sort(d_lost.begin(), d_lost.end());
}

// Samples far from any impulse stay exactly as they were.
void frame_repair::take_off(value* removed)
{
    const float scale = float(d_unit / frame_size);
    if (!d_pursuit.atoms().empty()) {
        const value* errors =
            d_transform.to_places([&](int i) { return d_response.shape()[i] * d_train[i]; });
        int next = 0;
        for (const atom& each : d_pursuit.atoms()) {
            const int sample = each.place / d_kind.fine;
            for (next = std::max(next, sample - response_reach);
                 next < std::min(frame_size, sample + response_reach); ++next)
                removed[next] += errors[next] * (scale * hann.joins[next]);
        }
    }
    if (!d_lost.empty()) {
        const value* filling = d_transform.to_places([&](int i) { return d_filling[i]; });
        for (int sample : d_lost)
            removed[sample] -= filling[sample] * (scale * hann.joins[sample]);
    }
}

// With their satellites the atoms leave nothing of what is wrong with the response.
void frame_repair::teach_response(bool has_bursts)
{
    if (!has_bursts && std::count(d_is_clipped.begin(), d_is_clipped.end(), true) == 0) {
        d_pursuit.drop_satellites();
        d_pursuit.train(d_train);
        update_rest();
    }
    d_response.learn(d_train, d_rest, d_background.weights());
}

int frame_repair::repair(const value* samples, const bool* is_lost, float sensitivity,
                         value* removed)
{
    d_rails.measure(samples);
    if (!transform(samples))
        return 0;
    d_lost.clear();
    for (int i = 0; i < frame_size; ++i)
        if (is_lost[i])
            d_lost.push_back(i);
    d_pursuit.clear();
    d_screen.start_frame();
    d_filling.fill(0);
    d_train.fill(0);
    d_rest = d_spectrum;
    if (d_background.start(d_unit))
        fill_lost();
    d_background.fit(d_rest);

    const float rarity = std::max(0.f, 1 - d_recent_impulses / common_impulses);
    const float per_atom = d_kind.per_atom / std::sqrt(sensitivity);
    const float threshold = (d_kind.per_atom + rarity * (d_kind.first_impulse - d_kind.per_atom)) /
                            std::sqrt(sensitivity);
    const per_frame<float>& weights = d_background.weights();
    add_clipped(samples, threshold);
    screen::tally found;
    for (int turn = 0; turn < max_turns; ++turn) {
        const per_frame<value> before = d_rest;
        fill_lost();
        d_pursuit.measure(d_rest, d_response.shape(), weights);
        if (turn == 0 && d_response.reconsider(d_rest, weights, d_pursuit.peak(), threshold,
                                               d_kind.passband_doubt))
            d_pursuit.measure(d_rest, d_response.shape(), weights);
        d_pursuit.extend(per_atom, d_response.shape(), weights);
        d_pursuit.train(d_train);
        update_rest();
        found = d_pursuit.atoms().empty()
                    ? screen::tally{}
                    : d_screen.judge(d_pursuit,
                                     {d_rest, d_train, d_response.shape(), weights, d_is_clipped},
                                     threshold, rarity < trusted_rarity);
        if (!found.has_all) {
            d_pursuit.refit();
            d_pursuit.train(d_train);
            update_rest();
        }
        if (d_pursuit.atoms().empty() && d_lost.empty() && turn == 0)
            break;
        fill_lost();
        float progress = 0;
        for (int i = 0; i < frame_size; ++i)
            progress += power(d_rest[i] - before[i]) * weights[i];
        d_background.fit(d_rest);
        if (progress < least_progress * frame_size)
            break;
        if (found.sure > 0 && d_response.is_young() && turn + 1 < max_turns) {
            d_response.learn(d_train, d_rest, weights);
            update_rest();
        }
    }
    // Should the fit ever overflow, the frame passes as it is, and the next starts afresh.
    if (!std::all_of(d_rest.begin(), d_rest.end(),
                     [](value bin) { return std::isfinite(power(bin)); })) {
        reset();
        return 0;
    }
    d_background.commit();
    d_recent_impulses += recent_share * (found.sure - d_recent_impulses);
    take_off(removed);
    if (found.sure > 0)
        teach_response(found.has_bursts);
    d_response.commit();
    return found.impulses;
}

} // namespace gr::dftcodes::repair
