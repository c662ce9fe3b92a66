#include "payload.h"

#include "core/numeric/checks.h"

namespace gr::dftcodes::modem {
namespace {

// The link's own filters and peak limit leave about this much, in dB, on a perfect channel.
constexpr double max_design_snr = 50;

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

const code::sptr& link_code()
{
    static const code::sptr made =
        std::make_shared<const code>(word_length, message_length, "complex", "spread");
    return made;
}

frame_mode frame_mode::chosen(const link_mode& mode)
{
    if (mode.name == "analog")
        return {};
    if (mode.name == "adaptive")
        return {adaptive};
    if (mode.name == "hybrid" && !(mode.design_snr >= 0 && mode.design_snr <= max_design_snr))
        core::refuse("the design SNR must be 0 to ", max_design_snr, " dB, not ", mode.design_snr);
    if (mode.name == "hybrid")
        return {adaptive, 0, mode.design_snr};
    if (mode.name != "quantized")
        core::refuse("mode must be 'adaptive', 'hybrid', 'analog' or 'quantized', not '", mode.name,
                     "'");
    if (mode.modulation != "qpsk" && mode.modulation != "16qam")
        core::refuse("modulation must be 'qpsk' or '16qam', not '", mode.modulation, "'");
    const frame_mode made{mode.modulation == "qpsk" ? qpsk : qam16, mode.bits};
    if (!made.is_valid())
        core::refuse("bits must be 2, 4 or 8, not ", mode.bits);
    return made;
}

bool frame_mode::is_valid() const
{
    return kind == qpsk || kind == qam16 ? bits == 2 || bits == 4 || bits == 8 : bits == 0;
}

// From the same table as the steps.
float frame_mode::quantizer_noise() const
{
    return bits == 2 ? 0.1188f : bits == 4 ? 0.01154f : bits == 8 ? 8.8e-5f : 0;
}

void frame_mode::to_symbols(const sample* code_samples, sample* payload) const
{
    const int count = words();
    if (!bits) {
        for (int i = 0; i < payload_symbols; ++i)
            payload[i] = code_samples[i % max_words * word_length + i / max_words];
        return;
    }
    const ladder quantizer{1 << bits, quantizer_step(bits)}, rail = ladder::of_rail(kind);
    auto* rails = reinterpret_cast<float*>(payload);
    for (int i = 0; i < count * word_length; ++i) {
        const sample value = code_samples[i % count * word_length + i / count];
        for (float part : {value.real(), value.imag()})
            for (int index = quantizer.nearest(part), shift = bits - kind; shift >= 0;
                 shift -= kind)
                *rails++ = rail.value(gray(index >> shift & (rail.levels - 1)));
    }
}

void frame_mode::from_symbols(const sample* payload, const float* variances, sample* code_samples,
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
    const ladder quantizer{1 << bits, quantizer_step(bits)}, rail = ladder::of_rail(kind);
    const auto* rails = reinterpret_cast<const float*>(payload);
    for (int i = 0, next = 0; i < count * word_length; ++i) {
        float parts[2], variance = quantizer_noise();
        for (float& part : parts) {
            part = quantizer.value(0);
            for (int shift = bits - kind; shift >= 0; shift -= kind, ++next) {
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

} // namespace gr::dftcodes::modem
