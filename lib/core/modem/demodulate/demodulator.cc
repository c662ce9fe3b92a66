#include "demodulator.h"

#include "carrier.h"
#include "timing.h"

namespace gr::dftcodes::modem {
namespace {

// Timing and equalizer are fitted in turns with the gain, and each turn gains about 20 dB.
constexpr int max_turns = 5;
constexpr float least_progress = 0.8f;
// Of a payload model over one frame: with the pilots, without a weak tone, and with a finer gain.
constexpr int max_passes = 3;
// Those that stand out of the signal, and as many that only show once it is decoded.
constexpr size_t max_tones = tone_canceller::max_tones + 2;
// The Es/N0 that most pilots must show for a frame to be there. Noise alone shows a tenth of it.
constexpr float least_presence = 0.3f, least_present_share = 0.6f;
// Over its own power. A faded pilot that the others predict this well is there too.
constexpr float foreseen_miss = 0.5f;
// Of the mean power. Under it, noise is taken to outweigh any echo.
constexpr float deep_fade = 0.02f;
// Over a known symbol's power. Random data lies this far off four times in five.
constexpr float wrong_miss = 0.25f;
// With more of its symbols wrong, a header would mislead as pilots.
constexpr float max_wrong_header = 0.35f;
constexpr float max_symbol_power = 4; // beyond it is a burst
constexpr float clean_miss = 1e-4f;
// Of a symbol's error. Beyond this it says nothing.
constexpr float max_variance = 1e3f;

//! Of one of two Gaussian terms with these variances, given the power of their sum.
float expected_power(float variance, float other_variance, float sum_power)
{
    const float share = variance / (variance + other_variance);
    return share * (other_variance + share * sum_power);
}

} // namespace

demodulator::demodulator(int oversampling, header_judge judge)
    : d_filter(oversampling), d_burst_detector(d_filter), d_header_reader(judge),
      d_tones(2 * max_tones)
{
}

// The words of a click are tones too, but a real one also lies on the training symbols. False ones
// can hide each other there, so every subset is tried.
bool demodulator::restore_false_tones()
{
    const int count = int(d_filter.tones().size());
    sample taken[tone_canceller::max_tones][training_symbols];
    for (int i = 0; i < count; ++i)
        d_filter.read_tone(i, layout().training_slots, taken[i]);
    int best = 0;
    double least_loss = HUGE_VAL;
    for (int subset = 0; count > 0 && subset < 1 << count; ++subset) {
        double loss = 0; // Cauchy's, which bursts do not sway
        for (int j = 0; j < training_symbols; ++j) {
            const channel_estimate::pilot& pilot = d_channel.pilots()[j];
            sample miss = d_received[pilot.slot] - pilot.gain * pilot.sent;
            for (int i = 0; i < count; ++i)
                miss += subset >> i & 1 ? taken[i][j] : 0;
            loss += std::log(d_channel.noise() + power(miss));
        }
        if (loss < least_loss)
            std::tie(least_loss, best) = std::pair(loss, subset);
    }
    for (int i = count - 1; i >= 0; --i)
        if (best >> i & 1)
            d_filter.restore_tone(i);
    return best != 0;
}

bool demodulator::is_wrong(float miss, sample gain, float noise) const
{
    return miss > wrong_miss * std::max(d_channel.signal(), power(gain)) + 5 * noise;
}

bool demodulator::training_is_there() const
{
    const auto is_there = [&](const channel_estimate::pilot& pilot) {
        return pilot.trust * power(pilot.gain) > least_presence * d_channel.noise() ||
               pilot.miss < foreseen_miss * power(pilot.gain);
    };
    const auto& pilots = d_channel.pilots();
    return std::count_if(pilots.begin() + preamble_symbols, pilots.end(), is_there) >=
           least_present_share * pilot_symbols;
}

//! Gives the header's soft symbols. Returns whether they are right enough to serve as pilots.
bool demodulator::soften_header(sample* soft)
{
    d_channel.interpolate(d_gain);
    // Each symbol fades by how far it lies from every QPSK point, as only a burst takes it there.
    const float signal = d_channel.signal(), usual_miss = 6 * d_channel.noise() + 0.1f * signal;
    int wrong = 0;
    for (int i = 0; i < header_symbols; ++i) {
        const int slot = layout().header_slots[i];
        const sample matched = d_received[slot] * std::conj(d_gain.values[slot]);
        const float miss = power(d_received[slot]) + power(d_gain.values[slot]) -
                           float(M_SQRT2) * (std::abs(matched.real()) + std::abs(matched.imag()));
        soft[i] = matched / (signal * (1 + (miss / usual_miss) * (miss / usual_miss)));
        wrong += is_wrong(miss, d_gain.values[slot], d_channel.noise());
        soft[i] = std::isfinite(power(soft[i])) ? soft[i] : 0;
    }
    return wrong <= max_wrong_header * header_symbols;
}

//! Gives faded symbols nearly their full worth, which they have if the noise is an echo that fades
//! with them.
header::verdict demodulator::read_levelled(const sample* soft, header& out)
{
    sample levelled[header_symbols];
    for (int i = 0; i < header_symbols; ++i) {
        const float level = power(d_gain.values[layout().header_slots[i]]) / d_channel.signal();
        levelled[i] = std::isfinite(level) ? soft[i] / (deep_fade + level) : 0;
    }
    return d_header_reader.read(levelled, out);
}

header::verdict demodulator::read_header(const frame_place& place, const header* expected,
                                         demodulated_frame& out)
{
    d_received = d_filter.read(place);
    assemble(nullptr, nullptr, d_sent.data());
    d_channel.start(layout().training_slots, d_sent.data(), d_received);
    while (restore_false_tones()) {
        d_received = d_filter.read(place);
        d_channel.start(layout().training_slots, d_sent.data(), d_received);
    }

    sample soft[header_symbols];
    bool gives_pilots = soften_header(soft);
    header::verdict verdict = d_header_reader.read(soft, out.header);
    const auto is_damaged = [&] { return verdict == header::verdict::damaged; };
    // With so few pilots, dense bursts can pass for a restless gain. The band beside tells which.
    if ((is_damaged() ? expected || training_is_there() : !gives_pilots) &&
        burst_detector::pays(d_channel)) {
        d_burst_detector.measure(d_filter, d_channel, d_bursts);
        d_channel.distrust(d_bursts, d_received);
        gives_pilots = soften_header(soft);
        if (is_damaged())
            verdict = d_header_reader.read(soft, out.header);
    }
    if (is_damaged() && expected)
        verdict = read_levelled(soft, out.header);

    out.is_guessed = false;
    if (is_damaged()) {
        if (!training_is_there())
            return verdict;
        if (!expected) {
            d_header_reader.remember(soft);
            return verdict;
        }
        out.header = *expected;
        out.is_guessed = !d_header_reader.complete(soft, out.header);
    } else if (verdict != header::verdict::good) {
        return verdict;
    }
    d_header_reader.forget();
    d_header_reader.encode(out.header, soft);
    assemble(soft, nullptr, d_sent.data());
    d_pilot_slots =
        out.is_guessed || !gives_pilots ? &layout().training_slots : &layout().known_slots;
    return header::verdict::good;
}

//! Moves the carrier by `shift` if the known symbols then fit better.
void demodulator::try_carrier(frame_place& place, double shift)
{
    const auto noise_at = [&](const frame_place& tried) {
        d_received = d_filter.read(tried);
        d_channel.start(*d_pilot_slots, d_sent.data(), d_received);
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

void demodulator::add_tone(double frequency)
{
    per_symbol<sample>&steady = d_tones[2 * d_tone_count], &growing = d_tones[2 * d_tone_count + 1];
    ++d_tone_count;
    d_oscillator.generate(frequency, frame_symbols, steady.data());
    for (int slot = 0; slot < frame_symbols; ++slot)
        growing[slot] = steady[slot] * (slot * (2.f / frame_symbols) - 1);
}

void demodulator::list_tones()
{
    d_tone_count = 0;
    for (const tone& each : d_filter.tones())
        add_tone(d_filter.in_symbols(each.frequency));
    if (d_tone_count < tone_canceller::max_tones)
        add_tone(d_filter.in_symbols(0)); // DC, however weak
}

// All that can leak into a symbol: its neighbours, the mirror images that either radio's mixer
// makes, and what is left of steady tones.
void demodulator::offer_signals()
{
    d_equalizer.clear();
    for (int lag = -matched_filter::trail; lag <= matched_filter::lead; ++lag)
        if (lag != 0)
            d_equalizer.offer(d_received - lag);

    if (const sample* image = d_filter.read_image())
        d_equalizer.offer(image);
    d_channel.interpolate(d_gain);
    for (int i = 0; i < frame_symbols; ++i) {
        const sample& gain = d_gain.values[i];
        d_transmit_image[i] =
            std::conj(d_received[i]) * (gain * gain) * (1 / (power(gain) + 1e-20f));
    }
    d_equalizer.offer(d_transmit_image.data());

    for (size_t i = 0; i < 2 * d_tone_count; ++i)
        d_equalizer.offer(d_tones[i].data());
}

void demodulator::fit_channel(frame_place& place, demodulated_frame& out)
{
    for (int turn = 0; turn < max_turns; ++turn) {
        const float before = d_channel.noise();
        const bool had_taps = d_taps > 0;
        const timing measured =
            measure_timing(place, d_filter, d_channel, d_received, d_equalized.data());
        out.place = measured.place;
        if (measured.is_far) {
            d_received = d_filter.read(place = measured.place);
            if (!had_taps)
                d_channel.refit(d_received);
        }
        offer_signals();
        d_taps = d_equalizer.fit(d_channel, d_received);
        d_equalizer.apply(d_received, d_equalized);
        if (d_taps > 0 || had_taps)
            d_channel.refit(d_equalized.data());
        if (d_channel.noise() > least_progress * before)
            break;
    }
    d_channel.interpolate(d_gain);
}

void demodulator::measure_bursts(bool however_few)
{
    if (!however_few && !burst_detector::pays(d_channel))
        return d_bursts.fill(0);
    per_symbol<float> bursts;
    d_burst_detector.measure(d_filter, d_channel, bursts);
    d_bursts = bursts;
    for (int lag = -matched_filter::trail, signal = 0; lag <= matched_filter::lead; ++lag)
        if (const float share = lag ? d_equalizer.weight_power(signal++) : 0)
            for (int i = std::max(0, lag); i < frame_symbols + std::min(0, lag); ++i)
                d_bursts[i] += share * bursts[i - lag];
    // The symbol itself tells how strong a burst turned out.
    for (int i = 0; i < frame_symbols; ++i)
        d_bursts[i] = expected_power(d_bursts[i], power(d_gain.values[i]) + d_channel.noise(),
                                     power(d_equalized[i]));
}

void demodulator::write_symbols(demodulated_frame& out)
{
    const auto& pilots = d_channel.pilots();
    const int count = int(pilots.size());
    // The taps have taken some noise from the pilots, and add as much to the other symbols.
    const float signal = d_channel.signal(), noise = d_channel.noise() * count / (count - d_taps);
    const float misfit = float(d_taps) / count;
    out.noise = noise / signal;
    per_symbol<float> variances, fades;
    for (int i = 0; i < frame_symbols; ++i) {
        const float per_gain = 1 / (power(d_gain.values[i]) + 1e-30f);
        // An error in the gain costs a symbol in proportion to its power.
        const float size = std::min(max_symbol_power, (1 + power(d_equalized[i]) * per_gain) / 2);
        variances[i] = (noise * (1 + misfit + size * d_gain.variances[i]) + d_bursts[i]) * per_gain;
        fades[i] = signal * per_gain;
        out.symbols[i] = d_equalized[i] * std::conj(d_gain.values[i]) * per_gain;
    }
    for (int i = 0; i < frame_symbols; ++i)
        if (!(fades[i] * out.noise < max_variance))
            out.symbols[i] = NAN;

    // Where most pilots are wrong, as in a dropout, the symbols between them are too.
    constexpr int neighbours = 3;
    const auto nearest = [&](int i) -> auto& { return pilots[std::clamp(i, 0, count - 1)]; };
    bool are_wrong[known_symbols];
    for (int i = 0; i < count; ++i)
        are_wrong[i] = is_wrong(pilots[i].miss, pilots[i].gain, noise + d_bursts[pilots[i].slot]);
    out.is_clean = !out.is_guessed;
    for (int i = 0; i < count; ++i) {
        int wrong = 0;
        for (int j = i - neighbours; j <= i + neighbours; ++j)
            wrong += are_wrong[std::clamp(j, 0, count - 1)];
        if (wrong > neighbours)
            std::fill(&out.symbols[nearest(i - 1).slot], &out.symbols[nearest(i + 1).slot], NAN);
        out.is_clean &= pilots[i].miss < clean_miss * power(pilots[i].gain);
    }

    const int* slots = layout().payload_slots.data();
    for (int i = 0; i < payload_symbols; ++i) {
        out.payload.symbols[i] = out.symbols[slots[i]];
        out.payload.variances[i] = variances[slots[i]];
        out.payload.fades[i] = fades[slots[i]];
    }
}

header::verdict demodulator::demodulate(const history& samples, frame_place place, carrier known,
                                        const header* expected, demodulated_frame& out)
{
    if (!d_filter.load(samples, place))
        return header::verdict::damaged;
    if (known == carrier::acquired)
        place.frequency += residual_carrier(d_filter.read(place));
    if (const auto verdict = read_header(place, expected, out); verdict != header::verdict::good)
        return verdict;
    d_channel.start(*d_pilot_slots, d_sent.data(), d_received);
    if (const double alias =
            d_pilot_slots != &layout().known_slots ? 0 : carrier_alias(d_sent.data(), d_received))
        try_carrier(place, alias);

    list_tones();
    std::copy_n(d_received, frame_symbols, d_equalized.begin());
    d_taps = 0;
    fit_channel(place, out);
    out.place.frequency += d_channel.rotation();
    measure_bursts(false);
    d_feedback.start();
    write_symbols(out);
    return header::verdict::good;
}

//! Returns whether the beliefs have changed the symbols enough to look at them again.
bool demodulator::refine(demodulated_frame& frame)
{
    d_feedback.take(d_beliefs, frame, d_sent.data(), d_channel);
    if (const auto tone = d_feedback.find_tone(d_equalized, d_gain);
        tone && d_tone_count < max_tones) {
        add_tone(*tone);
        offer_signals();
        d_taps = d_equalizer.fit(d_channel, d_received);
        d_equalizer.apply(d_received, d_equalized);
        d_channel.refit(d_equalized.data());
        d_channel.interpolate(d_gain);
    } else if (!d_feedback.track_gain(d_equalized, d_gain)) {
        return false;
    }
    write_symbols(frame);
    return true;
}

void demodulator::explain(demodulated_frame& frame, payload_model& model)
{
    if (!model.finds_bursts()) {
        measure_bursts(true);
        write_symbols(frame);
    }
    int passes = 0;
    do
        model.observe(frame);
    while (++passes < max_passes && !frame.is_clean && model.predict(frame, d_beliefs) &&
           refine(frame));
}

} // namespace gr::dftcodes::modem
