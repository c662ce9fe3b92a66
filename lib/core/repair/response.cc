#include "response.h"

#include <numeric>
#include <utility>

namespace gr::dftcodes::repair {
namespace {

// A front end's response is short, so its spectrum is smooth over twice this many bins.
constexpr int smoothing_reach = 6;
// What a guess is worth, as the power of impulses over the background's in one bin.
constexpr float guess_precision = 0.7f;
// Of the precision, at each frame with impulses.
constexpr float memory = 0.95f;
// A radio's noise floor passed the same filter as its impulses. The passband is guessed as where
// the background reaches one of these quantiles; 0 gives a flat one.
constexpr double passband_quantiles[] = {0, 0.3, 0.5, 0.7, 0.9};
// By how much a guess must beat the shape, or a simpler guess.
constexpr float clear_lead = 2, slight_lead = 1.1f;

} // namespace

float greatest_peak(const value* scores, int fine)
{
    float peak = 0;
    for (int i = frame_size / 8; i < frame_size * 7 / 8; ++i)
        peak = std::max(peak, power(scores[fine * i]) / window().levels[i]);
    return peak;
}

void response::reset()
{
    d_shape.fill(1);
    d_precision.fill(guess_precision);
    d_has_evidence = false;
}

float response::peak_for(const per_frame<float>& passband, const per_frame<value>& rest,
                         const per_frame<float>& weights)
{
    float size = 0;
    for (int i = 0; i < frame_size; ++i)
        size += passband[i] * passband[i] * weights[i];
    return greatest_peak(
               d_transform.to_places([&](int i) { return rest[i] * (passband[i] * weights[i]); }),
               1) /
           size;
}

bool response::reconsider(const per_frame<value>& rest, const per_frame<float>& weights,
                          float own_peak, float threshold)
{
    per_frame<float> sizes, passband, sorted;
    for (int i = 0; i < frame_size; ++i)
        sizes[i] = 1 / std::sqrt(weights[i]);
    float to_beat = std::max(clear_lead * own_peak, threshold);
    if (peak_for(sizes, rest, weights) < to_beat / clear_lead * 1.5f)
        return false;

    sorted = sizes;
    std::sort(sorted.begin(), sorted.end());
    bool has_changed = false;
    for (double quantile : passband_quantiles) {
        for (int i = 0; i < frame_size; ++i)
            passband[i] = std::min(1.f, sizes[i] / sorted[int(quantile * frame_size)]);
        if (const float peak = peak_for(passband, rest, weights); peak > to_beat) {
            reset();
            std::copy(passband.begin(), passband.end(), d_shape.begin());
            to_beat = slight_lead * peak;
            has_changed = true;
        }
    }
    return has_changed;
}

void response::learn(const per_frame<value>& train, const per_frame<value>& rest,
                     const per_frame<float>& weights)
{
    per_frame<float> real, imaginary;
    for (int i = 0; i < frame_size; ++i) {
        const value pull = std::conj(train[i]) * rest[i] * weights[i];
        real[i] = pull.real();
        imaginary[i] = pull.imag();
        d_evidence[i] = power(train[i]) * weights[i];
    }
    for (per_frame<float>* each : {&real, &imaginary, &d_evidence})
        for (int pass = 0; pass < 2; ++pass)
            smooth(*each, smoothing_reach, *each);
    for (int i = 0; i < frame_size; ++i)
        d_shape[i] += value(real[i], imaginary[i]) / (d_precision[i] + d_evidence[i]);
    d_has_evidence = true;
}

void response::commit()
{
    if (!std::exchange(d_has_evidence, false))
        return;
    for (int i = 0; i < frame_size; ++i)
        d_precision[i] = std::max(guess_precision, memory * d_precision[i] + d_evidence[i]);
}

} // namespace gr::dftcodes::repair
