#include "timing.h"

namespace gr::dftcodes::modem {
namespace {

// A timing error is mended if it adds this share to the noise: 0.1 dB, and five times what the
// measurement's own error adds.
constexpr double timing_tolerance = 0.02;
// The most by which one frame moves the instants of its middle, and of its ends besides.
constexpr double max_timing_step = 0.5;
// Both over the signal. Among zeros most pilots have less slope than this, so the few that feel a
// delay stand out like bursts. They count up to the miss that a tenth of a symbol's delay makes.
constexpr float flat_slope = 0.2f, mistimed_miss = 0.03f;

} // namespace

timing measure_timing(const frame_place& place, const matched_filter& filter,
                      const channel_estimate& channel, const sample* received,
                      const sample* equalized)
{
    // An echo looks like a late instant too. Judging the middle before the equalizer keeps the
    // instants on the strongest path; judging the drift after it keeps the echo's noise out.
    constexpr double middle = (frame_symbols - 1) / 2.0;
    double energies[3] = {}, raw = 0, drifts[2] = {}, raw_noise = 0, count = 0;
    const auto& pilots = channel.pilots();
    sample slopes[known_symbols];
    filter.read_slopes(int(pilots.size()), [&](int i) { return pilots[i].slot; }, slopes);
    const auto is_flat = [&](sample slope) { return power(slope) < flat_slope * channel.signal(); };
    const bool is_sparse =
        std::count_if(slopes, slopes + pilots.size(), is_flat) > int(pilots.size()) / 2;
    for (size_t i = 0; i < pilots.size(); ++i) {
        const channel_estimate::pilot& pilot = pilots[i];
        const sample slope = slopes[i], expected = pilot.gain * pilot.sent;
        const sample raw_miss = received[pilot.slot] - expected;
        const sample miss = equalized[pilot.slot] - expected;
        // A burst nearby reaches the slope, even where it has missed the symbol.
        const double steepness = power(slope) / (10 * channel.signal());
        const bool is_mistimed = is_sparse && power(raw_miss) < mistimed_miss * power(expected);
        const double weight = (is_mistimed ? 1 : pilot.trust) / (1 + steepness * steepness);
        const double time = pilot.slot / middle - 1, energy = weight * power(slope);
        energies[0] += energy;
        energies[1] += energy * time;
        energies[2] += energy * time * time;
        raw += weight * (raw_miss * std::conj(slope)).real();
        drifts[0] += weight * (miss * std::conj(slope)).real();
        drifts[1] += weight * (miss * std::conj(slope)).real() * time;
        raw_noise += weight * power(raw_miss);
        count += weight;
    }
    const double centre = energies[1] / energies[0], spread = energies[2] - centre * energies[1];
    if (!(spread > 0))
        return {place, false};
    const auto bounded = [](double step) {
        return std::clamp(step, -max_timing_step, max_timing_step);
    };
    const double drift = bounded((drifts[1] - centre * drifts[0]) / spread);
    const double late = bounded(raw / energies[0]);
    frame_place measured = place;
    measured.clock = place.clock - drift / middle;
    measured.start = place.start - late + drift * (1 + centre);
    return {measured, late * late * energies[0] > timing_tolerance * raw_noise ||
                          drift * drift * spread > timing_tolerance * count * channel.noise()};
}

} // namespace gr::dftcodes::modem
