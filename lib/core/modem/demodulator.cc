#include "demodulator.h"

#include "carrier.h"

namespace gr::dftcodes::modem {
namespace {

// Timing and equalizer are fitted in turns with the gain, and each turn gains about 20 dB.
constexpr int max_turns = 5;
constexpr float least_progress = 0.9f;
// A timing error is mended if it adds this share to the noise: 0.1 dB, and five times what the
// measurement's own error adds.
constexpr double timing_tolerance = 0.02;
// The most by which one frame moves the instants of its middle, and of its ends besides.
constexpr double max_timing_step = 0.5;
// Over a known symbol's power. Random data lies this far off four times in five.
constexpr float wrong_miss = 0.25f;
// Under the mean gain's power. Such a symbol would do more harm than its erasure.
constexpr float faded_power = 0.03f;
constexpr float clean_miss = 1e-4f;

} // namespace

header::verdict demodulator::read_header(const frame_place& place, header& out)
{
    d_received = d_filter.read(place);
    assemble(nullptr, nullptr, d_sent.data());
    d_channel.start(layout().training_slots, d_sent.data(), d_received);
    d_channel.gains(d_gains);

    // Each symbol fades by how far it lies from every QPSK point, as only a burst takes it there.
    const float signal = d_channel.signal(), usual_miss = 6 * d_channel.noise() + 0.1f * signal;
    sample symbols[header_symbols];
    for (int i = 0; i < header_symbols; ++i) {
        const int slot = layout().header_slots[i];
        const sample matched = d_received[slot] * std::conj(d_gains[slot]);
        const float miss = power(d_received[slot]) + power(d_gains[slot]) -
                           float(M_SQRT2) * (std::abs(matched.real()) + std::abs(matched.imag()));
        symbols[i] = matched / (signal * (1 + (miss / usual_miss) * (miss / usual_miss)));
    }
    const packed_header bytes = d_header_code.decode(symbols);
    d_header_code.encode(bytes, symbols);
    assemble(symbols, nullptr, d_sent.data());
    return out.unpack(bytes);
}

//! Moves the carrier by `shift` if the known symbols then fit better.
void demodulator::try_carrier(frame_place& place, double shift)
{
    const auto noise_at = [&](const frame_place& tried) {
        d_received = d_filter.read(tried);
        d_channel.start(layout().known_slots, d_sent.data(), d_received);
        return d_channel.noise() / d_channel.signal();
    };
    const float noise = d_channel.noise() / d_channel.signal();
    frame_place rival = place;
    rival.frequency += shift;
    rival.frequency += residual_carrier(d_filter.read(rival));
    if (noise_at(rival) < noise)
        place = rival;
    else
        noise_at(place);
}

//! Measures the timing. Returns whether it was worth reading the symbols again, at a new `place`.
bool demodulator::retime(frame_place& place, frame_place& measured)
{
    // An echo looks like a late instant too. Judging the middle before the equalizer keeps the
    // instants on the strongest path; judging the drift after it keeps the echo's noise out.
    constexpr double middle = (frame_symbols - 1) / 2.0;
    double energies[3] = {}, raw = 0, equalized[2] = {}, raw_noise = 0, count = 0;
    for (const channel_estimate::pilot& pilot : d_channel.pilots()) {
        const sample slope = d_filter.slope(pilot.slot), expected = pilot.gain * pilot.sent;
        const sample raw_miss = d_received[pilot.slot] - expected;
        const sample miss = d_equalized[pilot.slot] - expected;
        // A burst nearby reaches the slope, even where it has missed the symbol.
        const double steepness = power(slope) / (10 * d_channel.signal());
        const double weight = pilot.trust / (1 + steepness * steepness);
        const double time = pilot.slot / middle - 1, energy = weight * power(slope);
        energies[0] += energy;
        energies[1] += energy * time;
        energies[2] += energy * time * time;
        raw += weight * (raw_miss * std::conj(slope)).real();
        equalized[0] += weight * (miss * std::conj(slope)).real();
        equalized[1] += weight * (miss * std::conj(slope)).real() * time;
        raw_noise += weight * power(raw_miss);
        count += weight;
    }
    const double centre = energies[1] / energies[0], spread = energies[2] - centre * energies[1];
    if (!(spread > 0))
        return false;
    const auto bounded = [](double step) {
        return std::clamp(step, -max_timing_step, max_timing_step);
    };
    const double drift = bounded((equalized[1] - centre * equalized[0]) / spread);
    const double late = bounded(raw / energies[0]);
    measured.clock = place.clock - drift / middle;
    measured.start = place.start - late + drift * (1 + centre);
    if (late * late * energies[0] < timing_tolerance * raw_noise &&
        drift * drift * spread < timing_tolerance * count * d_channel.noise())
        return false;
    place = measured;
    d_received = d_filter.read(place);
    return true;
}

//! Returns how many taps it took.
int demodulator::equalize(const frame_place& place)
{
    d_equalizer.clear();
    for (int lag = -matched_filter::trail; lag <= matched_filter::lead; ++lag)
        if (lag != 0)
            d_equalizer.offer(d_received - lag);
    // Tuning has made a tone of the radio's DC, or of the signal's own mean, taken out with it.
    d_dc.fill(1);
    d_oscillator.set_frequency(-place.frequency * place.clock);
    d_oscillator.restart();
    d_oscillator.mix(d_dc.data(), frame_symbols, d_dc.data());
    d_equalizer.offer(d_dc.data());
    return d_equalizer.fit(d_channel, d_received);
}

void demodulator::write_symbols(demodulated_frame& out)
{
    const float signal = d_channel.signal();
    d_channel.gains(d_gains);
    for (int i = 0; i < frame_symbols; ++i)
        out.symbols[i] = power(d_gains[i]) > faded_power * signal
                             ? d_equalized[i] * std::conj(d_gains[i]) / power(d_gains[i])
                             : NAN;

    // Where most pilots are wrong, as in a dropout, the symbols between them are too.
    constexpr int neighbours = 3;
    const auto& pilots = d_channel.pilots();
    const auto nearest = [&](int i) -> auto& {
        return pilots[std::clamp(i, 0, known_symbols - 1)];
    };
    out.is_clean = true;
    for (int i = 0; i < known_symbols; ++i) {
        int wrong = 0;
        for (int j = i - neighbours; j <= i + neighbours; ++j)
            wrong += nearest(j).miss > wrong_miss * signal + 5 * d_channel.noise();
        if (wrong > neighbours)
            std::fill(&out.symbols[nearest(i - 1).slot], &out.symbols[nearest(i + 1).slot], NAN);
        out.is_clean &= pilots[i].miss < clean_miss * power(pilots[i].gain);
    }
}

header::verdict demodulator::demodulate(const history& samples, frame_place place, carrier known,
                                        demodulated_frame& out)
{
    if (!d_filter.load(samples, place))
        return header::verdict::damaged;
    if (known == carrier::acquired)
        place.frequency += residual_carrier(d_filter.read(place));
    if (const auto verdict = read_header(place, out.header); verdict != header::verdict::good)
        return verdict;
    d_channel.start(layout().known_slots, d_sent.data(), d_received);
    if (const double alias = carrier_alias(d_sent.data(), d_received))
        try_carrier(place, alias);

    std::copy_n(d_received, frame_symbols, d_equalized.begin());
    out.place = place;
    int taps = 0;
    for (int turn = 0; turn < max_turns; ++turn) {
        const float before = d_channel.noise();
        const bool moved = retime(place, out.place), had_taps = taps > 0;
        if (moved && !had_taps)
            d_channel.refit(d_received);
        taps = equalize(place);
        d_equalizer.apply(d_received, d_equalized);
        if (taps > 0 || had_taps)
            d_channel.refit(d_equalized.data());
        if (d_channel.noise() > least_progress * before)
            break;
    }
    out.place.frequency += d_channel.rotation();
    out.noise = d_channel.noise() / d_channel.signal() * known_symbols / (known_symbols - taps);
    write_symbols(out);
    return header::verdict::good;
}

} // namespace gr::dftcodes::modem
