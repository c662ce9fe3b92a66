#include "equalizer.h"

#include "core/numeric/simd/filter.h"
#include "core/numeric/simd/kernels.h"
#include "core/numeric/simd/lmmse.h"

namespace gr::dftcodes::modem {
namespace {

// Of a row's power. With more of it unexplained by the other rows, it tells next to nothing, and
// would only tie the estimates to the payload's assumed power.
constexpr float most_unknown = 0.97f;
// The symbols' errors come from the noise and fall with it, up to this many times the floor.
constexpr float most_factor = 3;
// N0 / Es from which estimates lean so much on any one row that they would fake taps out of range.
constexpr float leaning_noise = 0.01f;
// White misses seldom measure more, even as they fade.
constexpr float chance_colour = 3;

//! How much more a sum of these misses scatters than if they were white, as when the payload is a
//! few tones. It looks at lags beyond all taps, so an error in those does not count.
float colour_of(const per_row<sample>& misses)
{
    constexpr int lags = 8, count = frame_rows - tap_count - lags;
    float sum = 0;
    for (int lag = tap_count; lag < tap_count + lags; ++lag)
        sum += power(misses.head<count>().matrix().dot(misses.segment<count>(lag).matrix()));
    const float chance = lags * power(misses.abs2().mean()) * count;
    return std::max(1.f, sum / (chance + 1e-30f) - chance_colour);
}

} // namespace

equalizer::equalizer() : d_scratch(core::simd::lmmse_scratch(frame_rows)) {}

void equalizer::assume(const sample* header)
{
    assemble(header, nullptr, &d_priors.means.setZero()[first_symbol]);
    d_priors.variances = (1 - 1.000001f * d_priors.means.abs2()).max(0.f);
}

float equalizer::assume(const symbol_beliefs& payload)
{
    const int* slots = layout().payload_slots.data();
    for (int i = 0; i < payload_symbols; ++i) {
        d_priors.means[first_symbol + slots[i]] = payload.means[i];
        d_priors.variances[first_symbol + slots[i]] = payload.variances[i];
    }
    return d_priors.variances.segment<frame_symbols>(first_symbol).sum() / payload_symbols;
}

void equalizer::start(const sample* header)
{
    assume(header);
    d_posterior = d_priors.means;
}

void equalizer::set_channel(const tap_estimator& taps, const interference& others)
{
    d_cleaned = others.cleaned();
    d_range = taps.range();
    for (int i = 0; i < d_range.size(); ++i)
        taps.write_tap(d_range.first + i, &d_taps(0, i));
}

void equalizer::run(per_row<float> noise, const observations& seen, bool for_channel)
{
    // Taps that were fitted to a row lean towards its priors, and would only echo them to the code.
    per_row<sample> rows = d_cleaned;
    for (size_t i = 0; !d_is_whitened && i < seen.rows.size(); ++i) {
        const observation& each = seen.rows[i];
        const float lean = 1 / each.kept - 1;
        rows[each.row] += lean * each.miss;
        noise[each.row] += lean * each.doubt * seen.floor;
    }
    d_is_whitened = for_channel && d_range.size() > 1;
    d_posterior = d_priors.means;
    d_extrinsic.means.fill(0);
    d_extrinsic.variances.fill(HUGE_VALF);
    const int first = d_range.first;
    if (d_range.size() > 1)
        return core::simd::solve_lmmse(
            {frame_rows, d_range.size(), d_taps.data(), rows.data(), noise.data(),
             &d_priors.means[first], &d_priors.variances[first], &d_extrinsic.means[first],
             &d_extrinsic.variances[first], &d_posterior[first],
             for_channel ? d_cavities.data() : nullptr, d_misses.data(), d_miss_variances.data(),
             d_factor.data(), d_scratch.data()});
    const per_row<float> per_power = 1 / (d_taps.col(0).abs2() + 1e-30f);
    auto symbols = d_extrinsic.means.segment<frame_rows>(first);
    auto variances = d_extrinsic.variances.segment<frame_rows>(first);
    symbols = rows * d_taps.col(0).conjugate();
    variances = noise * per_power;
    const auto priors = d_priors.variances.segment<frame_rows>(first);
    const per_row<float> shares = priors / (priors + variances);
    for (int row = 0; row < frame_rows; ++row)
        d_posterior[first + row] +=
            shares[row] * ((symbols[row] *= per_power[row]) - d_posterior[first + row]);
}

void equalizer::predict(const tap_estimator& taps)
{
    d_is_whitened = false;
    d_misses = d_cleaned;
    add_heard(-d_priors.means, d_misses.data());
    d_miss_variances.setZero();
    const per_tap shares = taps.expected().powers() / taps.expected().modes.squaredNorm();
    for (int i = 0, tap = d_range.first; tap < d_range.end; ++i, ++tap)
        for (int row = 0; row < frame_rows; ++row)
            d_miss_variances[row] += (power(d_taps(row, i)) + shares[tap] * taps.doubts()[row]) *
                                     d_priors.variances[row + tap];
}

// A run's misses are innovations, so what the rows hear is whitened as they were. A fit to them is
// then a Gauss-Newton step on the likelihood, in which the payload does not count as noise.
void equalizer::observe(const tap_estimator& taps, const interference& others,
                        observations& out) const
{
    per_heard<sample> symbols = d_priors.means;
    if (d_is_whitened)
        symbols +=
            (d_posterior - symbols) / std::sqrt(1 + out.floor / (leaning_noise * taps.signal()));
    else if (d_range.size() == 1)
        symbols = d_posterior;
    const per_heard<float> powers = symbols.abs2();
    const int terms = int(others.forms().cols()), first = d_range.first;
    const int width = core::simd::padded<sample>(tap_count + terms);
    const float per_floor = out.floor > 0 ? 1 / out.floor : 0;
    const float colour = d_is_whitened ? colour_of(d_misses) : 1;
    out.rows.clear();
    for (int row = 0; row < frame_rows; ++row) {
        const float variance = std::max(0.f, d_miss_variances[row]);
        if (!d_is_whitened &&
            !(variance <= most_unknown * (taps.powers()[row] + taps.doubts()[row])))
            continue;
        sample* heard = &out.heard(out.rows.size(), 0);
        float* heard_powers = &out.powers(out.rows.size(), 0);
        std::copy_n(&symbols[row], tap_count, heard);
        std::copy_n(&powers[row], tap_count, heard_powers);
        heard_powers[first] = power(heard[first] = d_priors.means[row + first]);
        for (int term = 0; term < terms; ++term)
            heard[tap_count + term] = others.forms()(row, term);
        if (d_is_whitened) {
            for (int i = 0; i < d_range.size(); ++i)
                heard[first + i] = d_cavities(row, i);
            std::fill(heard + tap_count + terms, heard + width, 0);
            const int earlier = std::min(d_range.size() - 1, row);
            core::simd::add_scaled(heard - earlier * out.columns, out.columns,
                                   d_factor.data() + (row + 1) * (d_range.size() - 1) - earlier,
                                   earlier, width, heard);
            std::transform(heard, heard + tap_count, heard_powers,
                           [](sample x) { return power(x); });
        }
        const float scaled = std::min(variance, most_factor * out.floor);
        out.rows.emplace_back() = {row, colour * (variance - scaled), 1 + scaled * per_floor,
                                   d_misses[row], taps.doubts()[row] * per_floor};
    }
}

void equalizer::add_heard(const per_heard<sample>& symbols, sample* out) const
{
    for (int i = 0; i < d_range.size(); ++i)
        core::simd::multiply_terms(&d_taps(0, i), &symbols[d_range.first + i], 1, out, frame_rows,
                                   out);
}

} // namespace gr::dftcodes::modem
