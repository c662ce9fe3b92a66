#include "frame_repair.h"

namespace gr::dftcodes::repair {
namespace {

// Noise alone explains 21 about once in 500 million complex samples. A real sample has half the
// freedom, and a voice's pulses stand out further than noise. A drum can die away within a long
// burst.
const stream_kind complex_stream{4, 96, 10, 21}, real_stream{1, 48, 20, 60};
// With this many impulses in a frame of late, one needs to explain no more than any atom.
constexpr float common_impulses = 1, recent_share = 0.1f;
// Impulses hide behind stronger ones, and each turn sees about 20 dB deeper.
const int max_turns = 5;
// Turns end when one takes off less than this share of what is left.
const float least_progress = 0.1f;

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
        windowed[i] = samples[i] / peak * window().weights[i];
    d_transform.to_bins(d_spectrum);
    return true;
}

void frame_repair::update_rest()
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
    const size_t known = d_lost.size();
    for (int i = nearby; i < frame_size - nearby; ++i) {
        if (!d_rails.is_lone_clip(samples, i))
            continue;
        if (d_lost.size() == known)
            whiten();
        if (*std::max_element(&d_whitened[i - nearby], &d_whitened[i + nearby]) >
            threshold * window().levels[i])
            d_lost.push_back(i);
    }
    std::sort(d_lost.begin(), d_lost.end());
}

//! Returns whether all events are impulses.
bool frame_repair::screen(float threshold)
{
    whiten();
    bool are_all = true;
    std::vector<atom>& atoms = d_pursuit.atoms();
    for (atom *next = atoms.data(), *const end = next + atoms.size(); next != end;) {
        const event found(next, end, d_kind.fine);
        const bool is_kept = is_impulse(found, d_pursuit, d_whitened, d_kind, threshold, false);
        for (are_all &= is_kept; next != found.end; ++next)
            next->is_kept = is_kept;
    }
    return are_all;
}

int frame_repair::count_events(int first_sample, int end_sample)
{
    int count = 0;
    std::vector<atom>& atoms = d_pursuit.atoms();
    for (atom *next = atoms.data(), *const end = next + atoms.size(); next != end;) {
        const event found(next, end, d_kind.fine);
        count += found.first_sample >= first_sample && found.first_sample < end_sample;
        next = found.end;
    }
    return count;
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
    for (int turn = 0; turn < max_turns; ++turn) {
        const per_frame<value> before = d_rest;
        fill_lost();
        const float peak = d_pursuit.measure(d_rest, d_response.shape(), weights);
        if (turn == 0 && d_response.reconsider(d_rest, weights, peak, threshold))
            d_pursuit.measure(d_rest, d_response.shape(), weights);
        d_pursuit.extend(per_atom, d_response.shape(), weights);
        d_pursuit.train(d_train);
        update_rest();
        if (!d_pursuit.atoms().empty() && !screen(threshold)) {
            d_pursuit.refit();
            d_pursuit.train(d_train);
            update_rest();
        }
        if (d_pursuit.atoms().empty() && d_lost.empty() && turn == 0)
            break;
        float progress = 0;
        for (int i = 0; i < frame_size; ++i)
            progress += power(d_rest[i] - before[i]) * weights[i];
        d_background.fit(d_rest);
        if (!d_pursuit.atoms().empty()) {
            d_response.learn(d_train, d_rest, weights);
            update_rest();
        }
        if (progress < least_progress * frame_size)
            break;
    }
    d_background.commit();
    d_response.commit();

    const int impulses = count_events(hop / 2, frame_size - hop / 2);
    d_recent_impulses += recent_share * (impulses - d_recent_impulses);
    if (d_pursuit.atoms().empty() && d_lost.empty())
        return 0;
    const value* found = d_transform.to_places(
        [&](int i) { return d_response.shape()[i] * d_train[i] - d_filling[i]; });
    for (int i = 0; i < frame_size; ++i)
        removed[i] += found[i] * float(d_unit / frame_size);
    return impulses;
}

} // namespace gr::dftcodes::repair
