#include "payload.h"

#include "core/numeric/checks.h"

namespace gr::dftcodes::modem {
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
    if (mode.name != "quantized")
        core::refuse("mode must be 'analog' or 'quantized', not '", mode.name, "'");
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

void frame_mode::from_symbols(const sample* payload, sample* code_samples) const
{
    const int count = words();
    if (!bits) {
        for (int i = 0; i < payload_symbols; ++i)
            code_samples[i % max_words * word_length + i / max_words] = payload[i];
        return;
    }
    const ladder quantizer{1 << bits, quantizer_step(bits)}, rail = ladder::of_rail(kind);
    const auto* rails = reinterpret_cast<const float*>(payload);
    const auto next_part = [&] {
        int index = 0;
        bool erased = false;
        for (int digit = 0; digit < bits / kind; ++digit, ++rails) {
            erased |= std::isnan(*rails);
            index = index << kind | (erased ? 0 : gray(rail.nearest(*rails)));
        }
        return erased ? NAN : quantizer.value(index);
    };
    for (int i = 0; i < count * word_length; ++i)
        code_samples[i % count * word_length + i / count] = sample{next_part(), next_part()};
}

} // namespace gr::dftcodes::modem
