#include "modulator.h"

namespace gr::dftcodes::modem {
namespace {

// A HackRF's driver casts to 8 bits without clamping, so a part of 1.0 would wrap around.
constexpr float peak_limit = 0.98999f;
// Rounding an instant to one of these leaves an error of -71 dB.
constexpr int shaper_phases = 2048;

int pulse_delay() { return int(layout().pulse.size()) / 2 / pulse_oversampling; }

core::polyphase_filter shaping_filter()
{
    std::vector<float> pulse = layout().pulse;
    for (float& tap : pulse)
        tap *= amplitude;
    return {core::upsampled(pulse, shaper_phases / pulse_oversampling), shaper_phases};
}

} // namespace

modulator::modulator(const link_tuning& tuning)
    : d_rate(tuning.rate()),
      d_shaper(shaping_filter(), tuning.symbol_rate / d_rate, frame_symbols, pulse_delay()),
      d_oscillator(tuning.offset / d_rate)
{
}

void modulator::restart()
{
    d_shaper.restart();
    d_oscillator.restart();
}

int modulator::lag() const { return d_shaper.reach() - pulse_delay(); }

void modulator::push(const sample* symbols, int count)
{
    sample* room = d_shaper.append(count);
    if (symbols)
        std::copy_n(symbols, count, room);
    else
        std::fill_n(room, count, 0);
}

int modulator::pull(sample* out, int most)
{
    const int given = d_shaper.pull(out, most);
    d_oscillator.mix(out, given, out);
    auto* parts = reinterpret_cast<float*>(out);
    for (int i = 0; i < 2 * given; ++i)
        parts[i] = std::clamp(parts[i], -peak_limit, peak_limit);
    return given;
}

} // namespace gr::dftcodes::modem
