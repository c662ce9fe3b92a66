#include "response.h"

#include <numeric>
#include <utility>

namespace gr::dftcodes::repair {
namespace {

// A front end's response is short, so its spectrum is smooth over twice this many bins.
constexpr int smoothing_reach = 6;
// Under a strong station the impulses show little, and the shape is taken from this many bins
// around. That is worth as much as impulses of this power over the background's.
constexpr int bridging_reach = 32;
constexpr float bridge_precision = 5;
// What the shape so far is worth, where nothing else is known; and from where sharpening beats its
// noise.
constexpr float guess_precision = 0.05f, sharpening_precision = 100;
// Impulses count as no stronger than this, or one frame of near silence would outweigh hundreds.
constexpr float max_lesson = 300;
// Of the evidence, at each frame with impulses.
constexpr float memory = 0.98f;
// A radio's noise floor passed the same filter as its impulses. The passband is guessed as where
// the background reaches one of these quantiles; 0 gives a flat one.
constexpr double passband_quantiles[] = {0, 0.3, 0.5, 0.7, 0.9};
// By how much a guess must beat the shape, or a simpler guess. Two impulses ripple the spectrum,
// and a guess with that echo can lead by half.
constexpr float clear_lead = 1.8f, slight_lead = 1.1f;

void smooth_twice(per_frame<float>& values, int reach)
{
    smooth(values, reach, values);
    smooth(values, reach, values);
}

template <class Bin>
per_frame<value> smoothed(int reach, Bin bin)
{
    per_frame<float> real, imaginary;
    for (int i = 0; i < frame_size; ++i) {
        const value each = bin(i);
        real[i] = each.real();
        imaginary[i] = each.imag();
    }
    smooth_twice(real, reach);
    smooth_twice(imaginary, reach);
    per_frame<value> joined;
    for (int i = 0; i < frame_size; ++i)
        joined[i] = {real[i], imaginary[i]};
    return joined;
}

} // namespace

float greatest_peak(const value* scores, int fine)
{
    per_frame<float> powers;
    peak_powers(scores, fine, powers);
    return (view(powers) / view(hann.levels))
        .segment(frame_size / 8, frame_size * 3 / 4)
        .maxCoeff();
}

void response::reset()
{
    d_shape.fill(1);
    d_kept = {};
    d_lessons = 0;
    d_has_lesson = false;
}

float response::peak_for(const per_frame<float>& passband, const per_frame<value>& rest,
                         const per_frame<float>& weights)
{
    const float size = (view(passband).square() * view(weights)).sum();
    return greatest_peak(
               d_transform.to_places([&](int i) { return rest[i] * (passband[i] * weights[i]); }),
               1) /
           size;
}

bool response::reconsider(const per_frame<value>& rest, const per_frame<float>& weights,
                          float own_peak, float threshold, float doubt)
{
    per_frame<float> sizes, passband;
    for (int i = 0; i < frame_size; ++i)
        sizes[i] = 1 / std::sqrt(weights[i]);
    float to_beat = clear_lead * own_peak + threshold;
    if (peak_for(sizes, rest, weights) < to_beat / slight_lead)
        return false;

    bool has_changed = false;
    for (double quantile : passband_quantiles) {
        view(passband) = (view(sizes) / quantile_of(sizes, quantile)).min(1.f);
        if (const float peak = peak_for(passband, rest, weights);
            peak > std::max<float>(to_beat, threshold * (1 + doubt * quantile))) {
            reset();
            std::copy(passband.begin(), passband.end(), d_shape.begin());
            to_beat = slight_lead * peak;
            has_changed = true;
        }
    }
    return has_changed;
}

DFTCODES_WIDE void response::learn(const per_frame<value>& train, const per_frame<value>& rest,
                                   const per_frame<float>& weights)
{
    auto& [products, energies] = d_latest;
    float mean_energy = 0;
    for (int i = 0; i < frame_size; ++i)
        mean_energy += power(d_shape[i] * train[i]) * weights[i] / frame_size;
    const float say = std::min(1.f, max_lesson / mean_energy);
    for (int i = 0; i < frame_size; ++i) {
        const float weight = say * weights[i], energy = power(train[i]) * weight;
        products[i] = memory * d_kept.products[i] + std::conj(train[i]) * rest[i] * weight +
                      energy * d_shape[i];
        energies[i] = memory * d_kept.energies[i] + energy;
    }
    d_has_lesson = true;

    per_frame<float> precisions = energies, trusts;
    smooth_twice(precisions, smoothing_reach);
    const per_frame<value> sums = smoothed(smoothing_reach, [&](int i) { return products[i]; });
    for (int i = 0; i < frame_size; ++i)
        trusts[i] = (precisions[i] + guess_precision) / (precisions[i] + bridge_precision);
    const per_frame<value> bridge = smoothed(bridging_reach, [&](int i) {
        return (sums[i] + guess_precision * d_shape[i]) / (precisions[i] + bridge_precision);
    });
    smooth_twice(trusts, bridging_reach);
    for (int i = 0; i < frame_size; ++i)
        d_shape[i] = (sums[i] + bridge[i] * (bridge_precision / trusts[i])) /
                     (precisions[i] + bridge_precision);
    // Smoothing rounds the passband's edges. Smoothing what it missed puts that back (Tukey's
    // twicing).
    const per_frame<value> missed =
        smoothed(smoothing_reach, [&](int i) { return products[i] - energies[i] * d_shape[i]; });
    for (int i = 0; i < frame_size; ++i)
        d_shape[i] += missed[i] / (precisions[i] + sharpening_precision);
}

void response::commit()
{
    if (!std::exchange(d_has_lesson, false))
        return;
    d_kept = d_latest;
    d_lessons += is_young();
}

} // namespace gr::dftcodes::repair
