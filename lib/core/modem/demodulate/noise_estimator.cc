#include "noise_estimator.h"

#include "core/numeric/quantile.h"

#include <utility>

namespace gr::dftcodes::modem {
namespace {

// Over its variance. Gaussian noise alone passes it once in 400 rows.
constexpr float outlier_miss = 6;
// With fewer of its observations hit, a frame loses under 0.2 dB by leaving bursts to the decoder.
constexpr float least_hit_share = 0.02f;
// Under half, as bursts and their tails can hit that many; of the rows with at most so many floors.
constexpr float quiet_share = 0.4f, quiet_variance = 1.5f;
// Over a row's own variance: a burst this strong shows whether it reaches the signal, for what is
// beside the signal may be another station's.
constexpr float telling_burst = 10;
// All over the signal: the pulse's own flaws; a clean frame's misses; and how much of a
// row may be open for a miss to count as a burst, and not as a large symbol.
constexpr float least_floor = 1e-7f, clean_miss = 1e-4f, most_open = 0.25f;
// Where most of so many pilots miss by this much over their variance, the symbols between them are
// as bad. Chance does it once in 5,000 times. A dropout or other data misses by more than the last.
constexpr int judges = 7;
constexpr float most_surprise = 3, lost_miss = 0.5f;
// Of the signal, before any fit: so low that the quickest fading shows.
constexpr float first_floor = 0.01f;
// Of a row that was never received. The samples are at about unit level.
constexpr float gap_variance = 1e8f;
constexpr float max_symbol_power = 4; // beyond it is a burst

//! Of one of two Gaussian terms with these variances, given the power of their sum.
template <class T>
T expected_power(const T& variance, const T& other_variance, const T& sum_power)
{
    const T share = variance / (variance + other_variance);
    return share * (other_variance + share * sum_power);
}

} // namespace

void noise_estimator::start(const matched_filter& filter)
{
    d_beside.fill(d_has_listened = false);
    for (int row = 0; row < frame_rows; ++row)
        d_gaps[row] = filter.is_silent(row) * gap_variance;
}

bool noise_estimator::listen(const matched_filter& filter, observations& seen, float signal)
{
    if (std::exchange(d_has_listened, true))
        return false;
    d_detector.measure(filter, d_beside);
    judge(seen, signal, true);
    return true;
}

void noise_estimator::judge(observations& seen, float signal, bool is_fitted)
{
    const int count = int(seen.rows.size());
    if (seen.floor == 0) {
        seen.floor = first_floor * signal;
        for (observation& each : seen.rows)
            each.weight =
                seen.floor / (seen.floor + each.fixed +
                              std::max(0.f, power(each.miss) - max_symbol_power * signal));
        return;
    }
    float floor = seen.floor;
    per_row<float> beside, quiet, telling;
    int quiet_count = 0, telling_count = 0;
    for (int i = 0, step = 1 + count / (2 * training_symbols), next = 0; i < count; ++i) {
        const observation& each = seen.rows[i];
        const float per_kept = 1 / each.kept, open = each.fixed + d_gaps[each.row];
        d_misses[i] = power(each.miss) * per_kept * per_kept;
        d_fixed[i] = open + each.doubt * per_kept * floor;
        d_factors[i] = each.factor;
        const float variance = d_fixed[i] + each.factor * floor;
        if ((beside[i] = d_beside[each.row]) > telling_burst * variance)
            telling[telling_count++] = d_misses[i] / beside[i];
        if (i == next && (next += step, open + each.factor * floor < quiet_variance * floor))
            quiet[quiet_count++] = d_misses[i] * floor / variance;
    }
    d_reach = telling_count ? core::quantile(telling.data(), telling_count, 0.5) / float(M_LN2) : 1;

    // A quantile of a few first, then a mean of all that are no outliers by it.
    if (quiet_count > preamble_symbols / 4)
        floor = core::quantile(quiet.data(), quiet_count, quiet_share) / -std::log(1 - quiet_share);
    using per_observation = Eigen::Array<float, Eigen::Dynamic, 1, 0, frame_rows>;
    const auto misses = d_misses.head(count), factors = d_factors.head(count);
    const per_observation others = d_fixed.head(count) + d_reach * beside.head(count);
    for (int round = 0; round < 2; ++round) {
        floor = std::max(floor, least_floor * signal);
        const per_observation precisions = 1 / (others + factors * floor);
        const per_observation kept =
            (1e6f * (outlier_miss - misses * precisions)).min(1.f).max(0.f);
        const per_observation weights = kept * (floor * precisions).square() * factors;
        // The ones keep it where it is if no row can tell.
        floor *= (1 + (weights * misses * precisions).sum()) / (1 + weights.sum());
    }
    seen.floor = floor = std::max({floor, least_floor * signal, is_fitted ? 0 : seen.floor});

    int hit = 0;
    for (int i = 0; i < count; ++i) {
        observation& each = seen.rows[i];
        const float own = each.fixed + d_gaps[each.row] + each.factor * floor + d_reach * beside[i];
        const bool is_outlier = misses[i] > outlier_miss * (others[i] + each.factor * floor);
        each.weight = floor / (is_outlier ? misses[i] : own);
        hit += misses[i] > outlier_miss * (d_fixed[i] + each.factor * floor);
    }
    d_suspects_bursts = hit >= least_hit_share * count;
}

void noise_estimator::spread(const observations& seen, const tap_estimator& taps, int terms,
                             const per_row<sample>& received)
{
    const per_row<float> heard = received.abs2(), usual = taps.powers() + seen.floor;
    d_variances = expected_power<per_row<float>>(d_reach * d_beside, usual, heard);
    d_is_clean = true;
    for (size_t i = 0; i < seen.rows.size(); ++i) {
        const int row = seen.rows[i].row;
        const float miss = d_misses[i], open = seen.rows[i].fixed;
        const float burst = d_reach * d_beside[row],
                    expected = d_fixed[i] + d_factors[i] * seen.floor;
        const bool is_hit = open <= most_open * taps.powers()[row] &&
                            miss > outlier_miss * (expected + burst + 2 * open);
        d_variances[row] = is_hit ? miss : expected_power(burst, expected, miss);
        d_is_clean &= miss + d_gaps[row] < clean_miss * taps.powers()[row];
    }
    // The terms have taken some noise from the observations, and add as much to the other rows. An
    // error in the taps costs a row in proportion to its symbols' power.
    const float misfit = 2 * float(terms) / float(seen.rows.size() + 1);
    d_variances += d_gaps + seen.floor * (1 + misfit) +
                   ((1 + heard / usual) / 2).min(max_symbol_power) * taps.doubts();
}

per_symbol<float> checked_variances(const beliefs& heard, const beliefs& known)
{
    const float* stated = &heard.variances[first_symbol];
    per_symbol<float> checked;
    std::copy_n(stated, frame_symbols, checked.begin());
    int slots[known_symbols], count = 0;
    float surprises[known_symbols], sorted[judges];
    for (int slot : layout().known_slots) {
        const float miss =
            power(heard.means[first_symbol + slot] - known.means[first_symbol + slot]);
        // A pilot's own variance may only own up to its miss, so the symbol before has a say.
        surprises[count] =
            miss > most_surprise * std::min(stated[slot], most_surprise * stated[slot - 1]) ? miss
                                                                                            : 0;
        slots[count] = slot;
        count += known.variances[first_symbol + slot] == 0;
    }
    for (int i = 1; i < count; ++i) {
        const float* near = surprises + std::clamp(i - judges / 2, 0, count - judges);
        if (std::count(near, near + judges, 0.f) > judges / 2)
            continue;
        const float median =
            core::quantile(std::copy_n(near, judges, sorted) - judges, judges, 0.5);
        for (int slot = slots[i - 1]; slot <= slots[i]; ++slot)
            checked[slot] =
                stated[slot] + (median > lost_miss + 10 * stated[slot] ? HUGE_VALF : 2 * median);
    }
    return checked;
}

} // namespace gr::dftcodes::modem
