#include "screen.h"

#include "core/numeric/quantile.h"

#include <boost/container/static_vector.hpp>

#include <numeric>
#include <utility>

namespace gr::dftcodes::repair {
namespace {

// In samples: the widest gap within an event, and how far its own remains reach.
constexpr int widest_gap = 14, margin = 4;
// The stretch on each side that is its background; and a longer one, which outlasts a narrow
// signal's fades.
constexpr int side = 32, long_side = 128;
// A mean over one side errs by 18%, or 25% if real, so only what it has beyond that counts.
constexpr float side_doubt = 1.3f;
// An edge leaves a good share of itself unexplained, and an impulse no more than noise.
constexpr float max_remains = 0.05f, noise_deviations = 3;
// Something has begun or ended if one side has so many times the other's power.
constexpr float lopsided = 4;
// A drum dies away, and a burst stops. So a lopsided one must explain this many times the
// background, and stand out of the signal by this much more than others.
constexpr float abrupt = 1000, stroke_doubt = 30;
// The quietest so much of the spectrum counts as no quieter than the rest when accounts are
// compared. It may be a stop band, where any edge looks like an impulse.
constexpr float stop_share = 0.35f;
// One account leads the other by this factor and this whitened energy; at an onset, by the larger
// factor.
constexpr float least_factor = 1.1f, least_lead = 5, settling_factor = 3;
// Of a burst, what one atom explains.
constexpr float max_atom_share = 0.25f;

struct sides {
    float before, after;

    float louder() const { return std::max(before, after); }
    bool is_lopsided() const { return louder() > lopsided * std::min(before, after); }
};

//! `statistic` of the stretch on each side, as it would be under the window's weight at the event.
template <int length, class Statistic>
sides sides_of(const per_frame<float>& powers, int first_sample, int last_sample,
               Statistic statistic)
{
    const auto from = [&](int first) {
        float stretch[length], weight = 0;
        for (int i = 0; i < length; ++i) {
            stretch[i] = powers[(first + i) & (frame_size - 1)];
            weight += hann.levels[(first + i) & (frame_size - 1)] / length;
        }
        return statistic(stretch, length) * hann.levels[(first_sample + last_sample) / 2] / weight;
    };
    return {from(first_sample - margin - length), from(last_sample + 1 + margin)};
}

float mean(const float* powers, int count) { return std::reduce(powers, powers + count) / count; }
float median(float* powers, int count) { return core::quantile(powers, count, 0.5); }

template <class Bin>
void powers_of(place_transform& transform, Bin bin, per_frame<float>& powers)
{
    const value* samples = transform.to_places(bin);
    peak_powers(samples, transform.places() / frame_size, powers);
}

} // namespace

bool screen::stands_alone(const event& each, const pursuit& found, float threshold) const
{
    const int atoms = int(each.end - each.first), length = each.last_sample - each.first_sample + 1;
    const float level =
        std::max(found.level_at(each.first_sample),
                 sides_of<side>(d_whitened, each.first_sample, each.last_sample, mean).louder() /
                     side_doubt);
    const double explained = found.energy_of(each.first, each.end);
    if (each.is_burst &&
        (length > d_kind.longest_burst ||
         (explained < abrupt * level &&
          sides_of<side>(d_whitened, each.first_sample, each.last_sample, median).is_lopsided())))
        return false;
    const int span = length + 2 * margin;
    const float* first = &d_whitened[each.first_sample - margin];
    const float remains = std::reduce(first, first + span) -
                          level * (span + noise_deviations * std::sqrt(float(span)));
    return explained >= level * (threshold + d_kind.per_atom * (atoms - 1)) &&
           remains < max_remains * explained;
}

// An impulse is added to the signal. An edge or a stroke excites it, and so rings on in its loud
// bins: it has their spectrum, at minimum phase. These are the additive and innovation outliers of
// Fox (1972).
DFTCODES_WIDE void screen::score_rivals(const frame_fit& fit)
{
    per_frame<float> weights, shape_powers, gains;
    const float most = quantile_of(fit.weights, 1 - stop_share);
    for (int i = 0; i < frame_size; ++i)
        weights[i] = std::min(fit.weights[i], most);
    for (int i = 0; i < frame_size; ++i) {
        shape_powers[i] = power(fit.shape[i]);
        gains[i] = shape_powers[i] * weights[i];
    }
    const float size = view(gains).sum(), quiet_gain = view(gains).square().sum() / size;
    // Outside the passband an atom is worth little as well, but not because a bin is loud.
    per_frame<float> loudness, ringing_powers;
    view(ringing_powers) =
        (quiet_gain / (view(weights) * view(shape_powers).max(view(shape_powers).maxCoeff() / 4)))
            .max(1.f);
    view(loudness) = view(ringing_powers).log() / (2 * frame_size);
    const value* cepstrum = d_transform.to_places([&](int i) { return loudness[i]; });
    value* causal = d_transform.blank_places();
    for (int i = 0; i < hop; ++i)
        causal[i] = cepstrum[i] * (i ? 2.f : 1.f);
    per_frame<value> ringing;
    d_transform.to_bins(ringing);
    per_frame<float> phases, cosines, sines;
    std::transform(ringing.begin(), ringing.end(), phases.begin(),
                   [](value each) { return each.imag(); });
    view(cosines) = view(phases).cos();
    view(sines) = view(phases).sin();
    for (int i = 0; i < frame_size; ++i)
        ringing[i] = value(cosines[i], sines[i]) * std::sqrt(ringing_powers[i]);
    const float ringing_size = (view(ringing_powers) * view(gains)).sum();
    const auto matched = [&](int i) {
        return std::conj(fit.shape[i]) * (fit.rest[i] + fit.shape[i] * fit.train[i]) * weights[i];
    };
    const float per_size = 1 / std::sqrt(size), per_ringing_size = 1 / std::sqrt(ringing_size);
    powers_of(
        d_transform,
        [&](int i) { return fit.shape[i] * fit.train[i] * std::sqrt(weights[i] / frame_size); },
        d_explained);
    powers_of(d_fine_transform, [&](int i) { return matched(i) * per_size; }, d_as_added);
    powers_of(
        d_fine_transform,
        [&](int i) { return matched(i) * std::conj(ringing[i]) * per_ringing_size; },
        d_as_excitation);
}

screen::verdict screen::weigh_against_signal(const event& each, const pursuit& found,
                                             const frame_fit& fit)
{
    const float level = found.level_at(each.first_sample);
    const auto peak = [&](const per_frame<float>& powers) {
        return *std::max_element(&powers[each.first_sample - margin],
                                 &powers[each.last_sample + margin]);
    };
    const int length = each.last_sample - each.first_sample + 1;
    const sides signal = sides_of<long_side>(d_rest, each.first_sample, each.last_sample, mean);
    const float beside =
        std::max(signal.louder(),
                 sides_of<side>(d_rest, each.first_sample, each.last_sample, mean).louder());
    // The peak of many samples stands out by chance.
    const float size =
        each.is_burst ? mean(&d_removed[each.first_sample], length) : peak(d_removed);
    if (size >
        d_kind.standing_out * beside * (each.is_burst && signal.is_lopsided() ? stroke_doubt : 1))
        return verdict::sure;
    if (!std::exchange(d_has_rivals, true))
        score_rivals(fit);
    const float added = peak(d_as_added), excited = peak(d_as_excitation);
    // Far from the signal's band an edge is one or two atoms, and a burst is many.
    const float explained = length * mean(&d_explained[each.first_sample], length);
    if (each.is_burst && !signal.is_lopsided() &&
        std::max(added, excited) < max_atom_share * explained)
        return verdict::sure;
    if (!each.is_burst &&
        added >
            (signal.is_lopsided() ? settling_factor : least_factor) * excited + least_lead * level)
        return verdict::sure;
    return excited > least_factor * added + least_lead * level ? verdict::signal : verdict::likely;
}

DFTCODES_WIDE screen::tally screen::judge(pursuit& found, const frame_fit& fit, float threshold,
                                          bool trusts)
{
    powers_of(
        d_transform, [&](int i) { return fit.rest[i] * std::sqrt(fit.weights[i] / frame_size); },
        d_whitened);
    powers_of(d_transform, [&](int i) { return fit.rest[i]; }, d_rest);
    powers_of(d_transform, [&](int i) { return fit.shape[i] * fit.train[i]; }, d_removed);
    // Among many impulses the first turn's rivals will do, as they only have to show the edges.
    d_has_rivals &= trusts;

    boost::container::static_vector<event, pursuit::max_atoms> events;
    for (atom& next : found.atoms()) {
        const int sample = next.place / d_kind.fine;
        if (events.empty() || sample - events.back().last_sample > widest_gap)
            events.push_back({&next, nullptr, sample, 0});
        events.back().end = &next + 1;
        events.back().last_sample = (next.place + d_kind.fine - 1) / d_kind.fine;
    }
    for (event& each : events) {
        const float *first = &d_removed[each.first_sample], *end = &d_removed[each.last_sample + 1];
        each.is_burst =
            *std::max_element(first, end) < d_kind.burst_peak_share * std::reduce(first, end);
    }
    for (event& each : events) {
        const bool was_clipped = std::count(&fit.is_clipped[each.first_sample - margin],
                                            &fit.is_clipped[each.last_sample + margin], true) > 0;
        if (was_clipped && each.last_sample - each.first_sample < d_kind.longest_burst)
            each.judged = verdict::sure;
        else if (stands_alone(each, found, threshold))
            each.judged = weigh_against_signal(each, found, fit);
    }
    tally made;
    for (const event& each : events) {
        const bool passes =
            each.judged == verdict::sure || (trusts && each.judged == verdict::likely);
        const bool is_in_middle =
            each.first_sample >= hop / 2 && each.first_sample < frame_size - hop / 2;
        for (atom* member = each.first; member != each.end; ++member)
            member->is_kept = passes;
        made.impulses += passes && is_in_middle;
        made.sure += each.judged == verdict::sure && is_in_middle;
        made.has_bursts |= passes && (each.is_burst || each.end - each.first > d_kind.most_atoms);
        made.has_all &= passes;
    }
    return made;
}

} // namespace gr::dftcodes::repair
