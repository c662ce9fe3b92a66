#include "symbol_map.h"

#include <algorithm>

namespace gr::dftcodes::link {

using namespace modem;

namespace {

//! For each part of a complex sample of unit power: the best uniform step (Max, 1960).
double quantizer_step(int bits)
{
    return (bits == 2 ? 0.9957 : bits == 4 ? 0.3352 : 0.0308) * M_SQRT1_2;
}

//! Evenly spaced levels around zero: those of the quantizer, or of a rail of square QAM.
struct ladder {
    int levels;
    double step;

    static ladder of_rail(int bits) { return {1 << bits, std::sqrt(6.0 / ((1 << 2 * bits) - 1))}; }
    float value(int index) const { return float((index - (levels - 1) / 2.0) * step); }
    int nearest(float x) const
    {
        return int(std::clamp(std::floor(x / step + levels / 2), 0.0, levels - 1.0));
    }
};

//! Its own inverse, for the two bits that a rail has at most.
int gray(int digit) { return digit ^ digit >> 1; }

// Beyond these log odds the other level adds less than the finest quantizer's noise.
constexpr float certain_odds = 16;

//! The mean and variance of the digit on a rail, from its two nearest levels.
std::pair<float, float> soft_digit(const ladder& rail, float value, float variance)
{
    const int lower = std::min(rail.nearest(value - float(rail.step / 2)), rail.levels - 2);
    const float log_odds =
        2 * float(rail.step) * (value - rail.value(lower) - float(rail.step / 2)) / variance;
    if (std::abs(log_odds) > certain_odds)
        return {gray(lower + (log_odds > 0)), 0};
    const float chance = 1 / (1 + std::exp(-log_odds)), rise = gray(lower + 1) - gray(lower);
    return {gray(lower) + chance * rise, chance * (1 - chance) * rise * rise};
}

} // namespace

bool symbol_map::is_valid() const
{
    return rail_bits == analog ? bits == 0 : bits == 2 || bits == 4 || bits == 8;
}

// From the same table as the steps.
float symbol_map::quantizer_noise() const
{
    return bits == 2 ? 0.1188f : bits == 4 ? 0.01154f : bits == 8 ? 8.8e-5f : 0;
}

void symbol_map::to_symbols(const sample* code_samples, sample* payload) const
{
    const int count = words();
    if (!bits) {
        for (int i = 0; i < payload_symbols; ++i)
            payload[i] = code_samples[i % max_words * word_length + i / max_words];
        return;
    }
    const ladder quantizer{1 << bits, quantizer_step(bits)}, rail = ladder::of_rail(rail_bits);
    auto* rails = reinterpret_cast<float*>(payload);
    for (int i = 0; i < count * word_length; ++i) {
        const sample value = code_samples[i % count * word_length + i / count];
        for (float part : {value.real(), value.imag()})
            for (int index = quantizer.nearest(part), shift = bits - rail_bits; shift >= 0;
                 shift -= rail_bits)
                *rails++ = rail.value(gray(index >> shift & (rail.levels - 1)));
    }
}

void symbol_map::from_symbols(const sample* payload, const float* variances, sample* code_samples,
                              float* code_variances) const
{
    const int count = words();
    if (!bits) {
        for (int i = 0; i < payload_symbols; ++i) {
            code_samples[i % max_words * word_length + i / max_words] = payload[i];
            code_variances[i % max_words * word_length + i / max_words] = variances[i];
        }
        return;
    }
    const ladder quantizer{1 << bits, quantizer_step(bits)}, rail = ladder::of_rail(rail_bits);
    const auto* rails = reinterpret_cast<const float*>(payload);
    for (int i = 0, next = 0; i < count * word_length; ++i) {
        float parts[2], variance = quantizer_noise();
        for (float& part : parts) {
            part = quantizer.value(0);
            for (int shift = bits - rail_bits; shift >= 0; shift -= rail_bits, ++next) {
                const float weight = float(quantizer.step) * (1 << shift);
                const auto [mean, spread] =
                    std::isnan(payload[next / 2].real())
                        ? std::pair(NAN, 0.f)
                        : soft_digit(rail, rails[next], variances[next / 2]);
                part += weight * mean;
                variance += weight * weight * spread;
            }
        }
        code_samples[i % count * word_length + i / count] = {parts[0], parts[1]};
        code_variances[i % count * word_length + i / count] = variance;
    }
}

} // namespace gr::dftcodes::link
