#include "demodulator.h"

#include "carrier.h"
#include "timing.h"

#include <utility>

namespace gr::dftcodes::modem {
namespace {

// These bound a frame's work: rounds of the estimators in a turn; turns for the header, the pilots
// and the payload; and readings at new instants, of which each gains about 20 dB.
constexpr int max_rounds = 8, max_header_turns = 4, max_pilot_turns = 4, max_payload_turns = 6,
              max_readings = 6, max_first_fits = 3;
// A round that moves the floor's logarithm by less has settled the gains.
constexpr float settled_floor = 0.25f;
// Of the noise. Turns stop once they change the model by less, or sooner if a code will follow.
constexpr float settled_change = 0.05f, rough_change = 0.3f;
// The taps' error, over the floor: from which a turn with the code gains 0.3 dB, and from which
// turns on a hard channel go on for less.
constexpr float least_doubt = 0.1f, large_doubt = 2;
// Of the code's variance: on a hard channel, turns go on while it falls by this much, or that.
constexpr float least_fall = 0.4f, slow_fall = 0.05f;
// Of the power, beside the strongest tap: with more, new instants have not made the paths one.
constexpr float most_spread = 0.05f;
// The Es/N0 that most pilots must show for a frame to be there. Noise alone shows a tenth of it.
constexpr float least_presence = 0.3f, least_present_share = 0.6f;
// Of a symbol's error, and of the part that fading makes. Beyond these it says nothing.
constexpr float max_variance = 1e5f, max_faded_variance = 1e3f;

} // namespace

demodulator::demodulator(int oversampling, header_judge judge)
    : d_filter(oversampling), d_noise(d_filter), d_header_reader(judge)
{
}

void demodulator::restart()
{
    d_header_reader.forget();
    d_learnt = {};
    d_was_frame = false;
}

//! Fits taps, interference and noise, each to what the others leave.
void demodulator::estimate_channel(bool reshapes)
{
    d_equalizer.add_mirrored(d_interference.new_mirror());
    d_equalizer.observe(d_taps, d_interference, d_seen);
    d_taps.take(d_seen);
    d_noise.judge(d_seen, d_taps.signal(), false);
    for (int round = 1;; ++round) {
        const float before = d_seen.floor;
        d_taps.track(d_seen);
        d_interference.fit(d_seen);
        d_noise.judge(d_seen, d_taps.signal(), true);
        const bool is_settled = std::abs(std::log(d_seen.floor / before)) < settled_floor;
        if (round == max_rounds || (is_settled && !(reshapes && d_taps.reshape(d_seen))))
            break;
    }
    d_change = 0;
    for (const observation& each : d_seen.rows)
        d_change += each.weight * power(each.miss - d_equalizer.misses()[each.row]);
    d_change /= d_seen.floor * float(d_seen.rows.size() + 1);
    if (d_noise.suspects_bursts())
        d_noise.listen(d_filter, d_seen, d_taps.signal());
    d_equalizer.set_channel(d_taps, d_interference);
}

void demodulator::equalize(bool for_channel)
{
    const int terms = d_interference.terms_used() + d_taps.range().size() / 2;
    d_noise.spread(d_seen, d_taps, terms, d_equalizer.cleaned());
    d_equalizer.run(d_noise.variances(), d_seen, for_channel);
}

void demodulator::turn(by symbols)
{
    const bool is_flat = d_taps.range().size() == 1;
    if (symbols == by::pilots || (symbols == by::estimates && is_flat))
        d_equalizer.predict(d_taps);
    else if (symbols == by::estimates && !d_equalizer.is_whitened())
        equalize(true);
    estimate_channel(true);
    equalize(symbols == by::pilots || (symbols == by::estimates && d_taps.is_hard()));
}

//! For a known echo in fading, a turn by the pilots would need one by the code after it anyway.
bool demodulator::can_wait() const
{
    const scattering& earlier = d_taps.earlier();
    return !d_taps.is_hard() && !earlier.profile.is_one_path() && !earlier.is_steady();
}

//! Reads the rows, and takes a first turn with the training symbols and `d_header`.
void demodulator::start(const frame_place& place, const scattering& learnt)
{
    d_interference.start(d_filter, d_filter.read(place));
    d_taps.start(learnt, training_power(d_interference.cleaned().data() + margin));
    d_equalizer.start(d_header.data());
    d_equalizer.set_channel(d_taps, d_interference);
    d_seen.floor = 0;
    // Which rows tell of the taps depends on the taps.
    for (int fits = 1; fits <= max_first_fits; ++fits) {
        const int taps = d_taps.range().size();
        d_equalizer.predict(d_taps);
        estimate_channel(learnt.frames == 0 || d_taps.is_hard());
        if (d_taps.range().size() <= taps && (fits > 1 || !d_taps.is_hard()))
            break;
    }
    equalize(!can_wait());
}

bool demodulator::is_there() const
{
    const auto stands_out = [&](int slot) {
        return least_presence * d_noise.variances()[margin + slot] < d_taps.powers()[margin + slot];
    };
    const std::vector<int>& slots = layout().training_slots;
    return std::count_if(slots.begin() + preamble_symbols, slots.end(), stands_out) >=
           least_present_share * pilot_symbols;
}

void demodulator::take_as_pilots(const header_reader::symbols& said)
{
    if (header_reader::fits(d_equalizer.extrinsic(), said))
        d_header = said;
    d_equalizer.assume(d_header.data());
}

header::verdict demodulator::read_header(const header* expected, demodulated_frame& out)
{
    out.is_guessed = false;
    for (int turns = 0;; ++turns) {
        const header::verdict verdict = d_header_reader.read(d_equalizer.extrinsic(), out.header);
        if (verdict != header::verdict::damaged || !is_there())
            return verdict;
        if (turns == max_header_turns || (turns > 0 && d_change < settled_change))
            break;
        if (expected)
            take_as_pilots(d_header_reader.encode_steady(*expected));
        else
            d_equalizer.assume(header_reader::guess(d_equalizer.extrinsic()).data());
        turn(by::pilots);
        turn(by::estimates);
    }
    if (!expected) {
        d_header_reader.remember();
        return header::verdict::damaged;
    }
    out.header = *expected;
    out.is_guessed = !d_header_reader.complete(out.header);
    return header::verdict::good;
}

// On a hard channel the estimates can lead to the wrong taps, so the pilots alone come first.
void demodulator::use_pilots()
{
    if (d_taps.is_hard())
        turn(by::pilots);
    for (int turns = 1;; ++turns) {
        const float before = d_taps.doubts().mean();
        turn(by::estimates);
        const float doubt = d_taps.doubts().mean();
        const bool is_moving =
            d_change > rough_change || (doubt > large_doubt * d_seen.floor && doubt < before / 2);
        if (turns == max_pilot_turns || !d_taps.is_hard() || !is_moving)
            break;
    }
}

void demodulator::write(demodulated_frame& out) const
{
    out.noise = d_seen.floor / d_taps.signal();
    out.is_clean = d_noise.is_clean() && !out.is_guessed;
    const per_symbol<float> variances =
        checked_variances(d_equalizer.extrinsic(), d_equalizer.priors());
    const auto fade = [&](int i) {
        return d_taps.signal() / (d_taps.powers()[margin + i] + 1e-30f);
    };
    for (int i = 0; i < frame_symbols; ++i) {
        const bool is_heard =
            fade(i) * out.noise < max_faded_variance && variances[i] < max_variance;
        out.symbols[i] = is_heard ? d_equalizer.extrinsic().means[first_symbol + i] : NAN;
    }
    const int* slots = layout().payload_slots.data();
    for (int i = 0; i < payload_symbols; ++i) {
        out.payload.symbols[i] = out.symbols[slots[i]];
        out.payload.variances[i] = variances[slots[i]] + 1e-20f;
        out.payload.fades[i] = fade(slots[i]);
    }
}

//! Reads a lone path again until its instants are right. Returns the place of the anchor's path.
frame_place demodulator::recover_timing(const frame_place& first)
{
    const auto read_at = [&](const frame_place& place) {
        start(place, {});
        use_pilots();
        return measure_timing(place, d_seen, d_taps);
    };
    timing measured = measure_timing(first, d_seen, d_taps);
    int readings = 1;
    for (; measured.is_far && readings < max_readings; ++readings)
        measured = read_at(measured.place);
    // Two paths that fade apart can pass for one whose clock drifts.
    if (readings > 1 && d_taps.profile().spread() > most_spread)
        measured = {first, read_at(first).anchor};
    measured.place.start = measured.place.time_of(main_tap - (d_anchor = measured.anchor));
    return measured.place;
}

header::verdict demodulator::demodulate(const history& samples, frame_place place,
                                        const header* expected, demodulated_frame& out)
{
    // Only now has the frame before had all its turns.
    if (std::exchange(d_was_frame, false)) {
        d_learnt = d_taps.learnt();
        d_learnt.profile.centre_on(d_anchor);
    }
    if (!d_filter.load(samples, place))
        return header::verdict::damaged;
    const double alias = expected ? carrier_alias(d_filter.read(place).data() + margin) : 0;
    place.frequency += alias;
    if (!expected || alias != 0) {
        d_interference.start(d_filter, d_filter.read(place));
        place.frequency += residual_carrier(d_interference.cleaned().data() + margin);
    }

    // Only a steady lone path can do without the header's steady symbols at first.
    d_header = {};
    if (expected && !(d_learnt.profile.is_one_path() && d_learnt.is_steady()))
        d_header = d_header_reader.encode_steady(*expected);
    d_noise.start(d_filter);
    start(place, expected ? d_learnt : scattering{});
    if (const auto verdict = read_header(expected, out); verdict != header::verdict::good)
        return verdict;
    d_header_reader.forget();
    take_as_pilots(out.is_guessed ? d_header : d_header_reader.encode(out.header));

    if (!can_wait())
        use_pilots();
    if (expected && d_taps.has_moved())
        return header::verdict::damaged; // a search will place it better
    out.place = recover_timing(place);
    out.place.frequency += d_taps.rotation();
    write(out);
    d_was_frame = true;
    return header::verdict::good;
}

void demodulator::explain(demodulated_frame& frame, payload_model& model)
{
    if (!model.finds_bursts() && d_noise.listen(d_filter, d_seen, d_taps.signal())) {
        equalize(true);
        write(frame);
    }
    float open = 1; // the variance that the code leaves
    for (int turns = 0;; ++turns) {
        model.observe(frame);
        if (frame.is_clean || turns == max_payload_turns)
            return;
        const bool has_code = model.predict(frame, d_beliefs);
        bool may_gain = d_taps.range().size() > 1 && (turns == 0 || d_change > settled_change);
        if (has_code) {
            const float before = std::exchange(open, d_equalizer.assume(d_beliefs));
            const float fall = std::max(0.f, 1 - open / before);
            const float doubt = d_taps.doubts().mean() / d_seen.floor;
            d_equalizer.predict(d_taps);
            may_gain = d_taps.is_hard()
                           ? turns == 0 || fall > (doubt > large_doubt ? slow_fall : least_fall)
                           : fall * fall * doubt > least_doubt;
        }
        if (has_code &&
            d_interference.find_tone(d_equalizer.misses(),
                                     d_equalizer.miss_variances() + d_noise.variances())) {
            // The code has taken part of the tone for signal, so only the pilots tell its size.
            d_equalizer.assume(d_header.data());
            use_pilots();
            open = 1;
        } else if (may_gain) {
            turn(has_code ? by::code : by::estimates);
        } else {
            return;
        }
        write(frame);
    }
}

} // namespace gr::dftcodes::modem
