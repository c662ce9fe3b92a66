#include "tap_estimator.h"

#include "core/numeric/simd/filter.h"
#include "core/numeric/simd/kernels.h"

#include <Eigen/Cholesky>

namespace gr::dftcodes::modem {
namespace {

// In rows: a path at 300 Hz and 60,000 symbols a second still adds up over this many.
constexpr int search_block = 64;
// Over the floor, what must be explained by a new tap; by a new path, in deviations of chance; and
// by a step to a shape, for each of its taps and besides. Noise passes each once in 1,000 frames.
constexpr float least_new_tap = 10, least_new_path = 9, least_step = 1.5f, least_steps = 4;
// A tap or a mode is dropped if it explains less than this, or is under this share of the floor.
constexpr float least_kept = 4, least_share = 0.05f;
// Of the noise: after a step that explains more, the gains are fitted again.
constexpr float rough_step = 0.1f;
// Of the power. A channel is hard with this much in further modes, if the noise is not less; and
// with this much beside the strongest tap, or the first much until so many frames have shown it
// steady.
constexpr float hard_diversity = 0.01f, hard_spread = 0.25f;
constexpr int settling_frames = 3;
// The strong taps of a first frame that may each fade on its own.
constexpr int first_paths = 6;
// Of the earlier frames' profile beside this one's. It keeps ready a path that has faded out.
constexpr float learnt_weight = 0.5f;
// Over that least, for a mode to be learnt: the taps' own errors make weaker ones.
constexpr float learnt_margin = 3;
// The least weight of a frame in what is learnt.
constexpr float least_frame_weight = 0.15f;
// In nats: the most by which earlier frames can speak against a Doppler spread.
constexpr double surest_speed = 15;
// Of an observation's error. Under it, the estimate of its leverage is too rough to divide by.
constexpr float least_kept_miss = 0.1f;
// Gains change slowly enough for their means to be taken at every so many rows.
constexpr int mean_step = 8;

} // namespace

void tap_estimator::start(const scattering& learnt, float signal)
{
    d_learnt = learnt;
    d_shapes = learnt.profile.modes.colwise().normalized();
    d_expected.modes = std::sqrt(signal) * learnt.profile.modes;
    d_earlier = std::sqrt(learnt_weight) * learnt.profile.modes;
    d_range = learnt.profile.taps_over(0);
    d_gains.leftCols(mode_count()).setZero();
    d_variances.leftCols(mode_count()).setZero();
    d_powers.fill(d_least = 0);
    d_doubts.fill(d_signal = d_floor = signal);
}

//! What each observation would hear of each shape at a gain of 1.
void tap_estimator::project(const observations& seen, const mode_set& shapes)
{
    constexpr int stride = core::simd::padded<sample>(max_modes);
    sample real_form[2 * tap_count][stride];
    for (int i = 0; i < d_range.size(); ++i)
        for (int m = 0; m < stride; ++m) {
            real_form[2 * i][m] = m < mode_count() ? shapes(d_range.first + i, m) : 0;
            real_form[2 * i + 1][m] = real_form[2 * i][m] * sample(0, 1);
        }
    core::simd::multiply(
        core::as_parts(seen.heard.data() + d_range.first), 2 * seen.columns, seen.rows.size(),
        {core::as_parts(real_form[0]), 2 * d_range.size(), 2 * mode_count(), 2 * stride},
        core::as_parts(d_projected.data()));
}

sample tap_estimator::heard(int index, int row) const
{
    sample sum = 0;
    for (int m = 0; m < mode_count(); ++m)
        sum += d_gains(row, m) * d_projected[index * mode_count() + m];
    return sum;
}

void tap_estimator::track(observations& seen)
{
    for (observation& each : seen.rows)
        each.doubt = 0;
    d_powers.fill(0);
    d_doubts.fill(0);
    for (int m = 0; m < mode_count(); ++m) {
        const auto costs =
            d_smoother.fit(seen,
                           {&d_projected[m], mode_count(), d_expected.modes.col(m).squaredNorm(),
                            &d_gains(0, m), &d_variances(0, m)},
                           m == 0 ? d_learnt.doppler : d_doppler);
        if (m == 0)
            d_doppler =
                d_learnt.doppler + frame_weight() * (costs.min(surest_speed) - d_learnt.doppler);
        d_powers += d_gains.col(m).array().abs2();
        d_doubts += seen.floor * d_variances.col(m).array();
    }
    for (observation& each : seen.rows)
        each.kept = std::max(least_kept_miss, 1 - each.weight * each.doubt);
    d_signal = d_powers.mean() + 1e-20f;
    d_floor = seen.floor;
}

// Correlates the misses with the symbols at every tap: along each mode's gain for its shape, and
// block by block for a path whose gain is not known.
tap_estimator::proposal tap_estimator::propose(const observations& seen)
{
    using Eigen::Dynamic;
    using by_mode = Eigen::Array<float, tap_count, Dynamic, 0, tap_count, max_modes + 1>;
    const int modes = mode_count(), count = int(seen.rows.size());
    float noise = 0;
    for (const observation& each : seen.rows)
        noise += each.weight * power(each.miss) / (each.kept * float(count));
    noise = std::max(noise, seen.floor);
    proposal made{mode_set::Zero(tap_count, modes)};
    by_mode worths = by_mode::Zero(tap_count, modes), block_worths(tap_count, modes + 1);
    per_tap excess = excess.Zero(), spread = excess, explained = excess;
    for (int first = 0, size; first < count; first += size) {
        float pulls[2 * (max_modes + 1)][search_block], weights[max_modes + 1][search_block];
        const int end = (seen.rows[first].row / search_block + 1) * search_block;
        for (size = 0; first + size < count && seen.rows[first + size].row < end; ++size) {
            const observation& each = seen.rows[first + size];
            for (int m = 0; m <= modes; ++m) {
                const sample gain = m < modes ? d_gains(each.row, m) : 1;
                const sample pull = each.weight * each.miss * std::conj(gain);
                pulls[2 * m][size] = pull.real();
                pulls[2 * m + 1][size] = pull.imag();
                weights[m][size] = each.weight * each.kept * power(gain);
            }
        }
        Eigen::Array<sample, tap_count, 2 * (max_modes + 1)> sums;
        core::simd::multiply(
            pulls[0], search_block, 2 * (modes + 1),
            {core::as_parts(&seen.heard(first, 0)), size, 2 * tap_count, 2 * seen.columns},
            core::as_parts(sums.data()));
        core::simd::multiply(weights[0], search_block, modes + 1,
                             {&seen.powers(first, 0), size, tap_count, tap_count},
                             block_worths.data());
        const auto pull = [&](int m) {
            return (sums.col(2 * m) - sample(0, 1) * sums.col(2 * m + 1)).conjugate();
        };
        for (int m = 0; m < modes; ++m)
            made.steps.col(m) += pull(m).matrix();
        worths += block_worths.leftCols(modes);
        const auto worth = block_worths.col(modes);
        const per_tap surplus = pull(modes).abs2() / noise - worth;
        excess += surplus;
        spread += worth.square();
        explained += surplus / (worth + 1e-20f);
    }

    for (int m = 0; m < modes; ++m) {
        auto step = made.steps.col(m).array();
        const per_tap worth = worths.col(m) + 1e-20f;
        const per_tap gains = step.abs2() / (worth * noise);
        const bool is_off = gains.segment(d_range.first, d_range.size()).sum() >
                            least_step * d_range.size() + least_steps;
        for (int i = 0; i < tap_count; ++i) {
            const bool is_taken =
                gains[i] > least_new_tap +
                               least_share * worth[i] / d_expected.modes.col(m).squaredNorm() ||
                (is_off && i >= d_range.first && i < d_range.end);
            step[i] = is_taken ? step[i] / worth[i] : 0;
            made.gain += is_taken * (gains[i] - 1);
        }
    }
    // A tap that the modes already span needs no new one.
    const per_tap evidence = (d_shapes.rowwise().squaredNorm().array() < 0.9f)
                                 .select(excess / (spread + 1e-30f).sqrt(), 0);
    int tap;
    if (evidence.maxCoeff(&tap) > least_new_path && excess[tap] > least_share * spread[tap] &&
        modes < max_modes && (made.gain <= 0 || explained[tap] > made.gain))
        std::tie(made.path, made.path_power) = std::pair(tap, noise * excess[tap] / spread[tap]);
    return made;
}

bool tap_estimator::reshape(observations& seen)
{
    const proposal made = propose(seen);
    const int count = int(seen.rows.size());
    for (int i = 0; i < count; ++i)
        seen.rows[i].miss += heard(i, seen.rows[i].row);
    if (made.path < 0 && made.gain > 0) {
        // Taps can hear alike, as when the payload is a tone, so only the step's direction holds.
        per_row<sample> misses;
        for (int i = 0; i < count; ++i)
            misses[i] = seen.rows[i].miss - heard(i, seen.rows[i].row);
        d_range = d_range.with(delay_profile{made.steps}.taps_over(0));
        project(seen, made.steps);
        float along = 0, size = 1e-30f;
        for (int i = 0; i < count; ++i) {
            const sample change = heard(i, seen.rows[i].row);
            along += seen.rows[i].weight * (misses[i] * std::conj(change)).real();
            size += seen.rows[i].weight * seen.rows[i].kept * power(change);
        }
        // The step mends the earlier frames' paths too, or the difference would pass for a new one.
        const mode_set steps = along / size * made.steps;
        d_earlier += mode_set(steps.lazyProduct(d_shapes.adjoint().lazyProduct(d_earlier).eval()));
        d_shapes += steps;
    }
    const bool has_grown = regroup(seen, made);
    project(seen, d_shapes);
    for (int i = 0; i < count; ++i)
        seen.rows[i].miss -= heard(i, seen.rows[i].row);
    return has_grown || made.path >= 0 || made.gain > rough_step * count;
}

//! Turns the modes to the principal axes, and drops the weak. Returns whether they became more.
bool tap_estimator::regroup(const observations& seen, const proposal& made)
{
    float worth = 1e-10f;
    for (size_t i = 0; i < seen.rows.size(); ++i)
        worth +=
            seen.rows[i].weight * seen.powers.row(i).segment(d_range.first, d_range.size()).mean();
    d_least = std::max(least_kept / worth, least_share) * seen.floor;
    delay_profile own = profile();
    if (made.path >= 0) {
        own.modes.conservativeResize(tap_count, mode_count() + 1);
        own.modes.rightCols<1>().setZero()[made.path] =
            std::sqrt(std::max(made.path_power, 2 * d_least));
    }
    d_range = own.taps_over(d_least).with(d_learnt.profile.taps_over(0));
    // Until frames have shown which paths fade as one, each strong tap may fade on its own.
    if (d_learnt.frames == 0) {
        per_tap powers = own.powers() / d_signal;
        d_earlier.setZero(tap_count, first_paths);
        for (int m = 0, tap; m < d_earlier.cols(); ++m) {
            const float strongest = powers.maxCoeff(&tap);
            d_earlier(tap, m) = std::sqrt(learnt_weight * strongest);
            powers[tap] = 0;
        }
    }
    d_expected = delay_profile::sum(own.modes, std::sqrt(d_signal) * d_earlier, d_range, d_least);
    const mode_set shapes = d_expected.modes.colwise().normalized();
    for (int to = 0; to < shapes.cols(); ++to)
        mix(d_shapes.transpose().lazyProduct(shapes.col(to).conjugate()), &d_regrouped(0, to));
    d_gains.swap(d_regrouped);
    const bool has_grown = shapes.cols() > mode_count();
    d_shapes = shapes;
    return has_grown;
}

void tap_estimator::mix(const per_mode& weights, sample* out) const
{
    std::fill_n(out, frame_rows, 0);
    core::simd::add_scaled(d_gains.data(), frame_rows, weights.data(), mode_count(), frame_rows,
                           out);
}

delay_profile tap_estimator::profile() const
{
    using Eigen::Dynamic;
    using square = Eigen::Matrix<core::cplx, Dynamic, Dynamic, 0, max_modes, max_modes>;
    square moments = square::Identity(mode_count(), mode_count()) * (1e-12 * d_signal);
    for (int a = 0; a < mode_count(); ++a)
        for (int b = 0; b <= a; ++b)
            for (int row = 0; row < frame_rows; row += mean_step)
                moments(a, b) +=
                    core::cplx(d_gains(row, a)) * core::cplx(std::conj(d_gains(row, b)));
    const square root = Eigen::LLT<square>(moments * (double(mean_step) / frame_rows)).matrixL();
    return {d_shapes.lazyProduct(root.cast<sample>())};
}

bool tap_estimator::is_hard() const
{
    return d_expected.diversity() > std::min(hard_diversity, d_floor / d_signal) ||
           d_expected.spread() > (d_learnt.frames < settling_frames ? hard_diversity : hard_spread);
}

bool tap_estimator::has_moved() const
{
    const per_tap own = profile().powers();
    return (d_learnt.profile.powers() > hard_diversity).select(own, 0).sum() <
           hard_diversity * 10 * own.sum();
}

float tap_estimator::frame_weight() const
{
    return std::max(least_frame_weight, 1.f / float(d_learnt.frames + 1));
}

scattering tap_estimator::learnt() const
{
    const float share = frame_weight();
    const mode_set own = std::sqrt(share / d_signal) * profile().modes;
    const mode_set earlier = std::sqrt(1 - share) * d_learnt.profile.modes;
    const float least = d_least / d_signal;
    const tap_range taps = delay_profile::sum(own, earlier, d_range, least)
                               .taps_over(least)
                               .with(profile().taps_over(d_least));
    return {delay_profile::sum(own, earlier, taps, learnt_margin * least), d_doppler,
            d_learnt.frames + (share > least_frame_weight)};
}

double tap_estimator::rotation() const
{
    const auto gains = d_gains.leftCols(mode_count()).array();
    const auto turn = gains.topRows(frame_rows - 1).conjugate() * gains.bottomRows(frame_rows - 1);
    return turn.sum().imag() / (2 * M_PI * frame_rows * d_signal);
}

} // namespace gr::dftcodes::modem
