#include "learner.h"

#include <bitset>
#include <climits>
#include <utility>

namespace gr::dftcodes::core {
namespace {

// A batch is as short as still tells a change from chance: each limit is about five deviations.
constexpr control_chart::limits noise_chart{96, 3000, 2.4};        // in real checks
constexpr control_chart::limits impulse_chart{12, 200, 20};        // in impulses
constexpr control_chart::limits rate_chart{500, 10000, 2.2, 0.03}; // in samples
constexpr control_chart::limits signal_chart{96, 400, 3};          // in real dimensions
constexpr control_chart::limits failure_chart{24, 300, 3, 0.3};    // in damaged words
constexpr control_chart::limits dense_chart{16, 100, 3, 0.3};      // in words
constexpr double effort_memory = 100, kurtosis_memory = 4000;      // in words; in samples

// Before any word: a rate that counts as this many samples, and shares that count as many words.
constexpr double first_rate = 0.05, first_samples = 40, first_words = 20;
constexpr double least_rate = 1e-3;
// Impulses that are no larger than the noise would soak it up, and hide its true level.
constexpr double least_impulse = 16;
// A signal further under the noise than this share is taken to be at it.
constexpr double least_signal = 0.01;
// On fewer, each word's own power is a better guess than their average.
constexpr double least_signal_dimensions = 16;
// A word that does not fit moves the signal's average by no more than if it were this many times as
// strong.
constexpr double max_signal_step = 30;

// A refit is due when half of this many words more than usual do not fit, or twice as many in a
// row.
constexpr int misfit_window = 12;
// Nor does a word fit whose residual on this many checks is under this share of the noise, as
// happens to one in 400 by chance.
constexpr double least_quiet_checks = 8, quiet_share = 0.15;
// A fit forgives the current model its words that fail, unless all of them do, and this many in a
// row.
constexpr int failing_run = 3;
// By then the averages are good enough to do with fewer words.
constexpr long steady_words = 256;
// Refits take this effort for each word in the long run, but may run this many ahead after a
// change.
constexpr double refit_effort = 0.2;
constexpr long refits_on_credit = 3;
// While there is a signal, and too few words fail to distort it, the strongest so far fades by this
// at each batch.
constexpr double peak_fading = 0.98, max_failures = 0.3;

// Noise over this share of the strongest signal so far leaves no sign that the code is there.
constexpr double max_noise_share = 0.35;
// Noise over this share of it, and this many times what it was then, is a jammer.
constexpr double jammer_share = 0.1, jammer_step = 100;
// From this load on, small impulses can hide in a noise level that is too high, and keep it so.
// Enough of them to matter put it over these shares of the signal and of the impulses.
constexpr double hiding_load = 0.7, hiding_share = 2e-3, hiding_size = 3e-3;
// A fit counts only the impulses that it finds, so for this many samples a lower load is suspect.
constexpr double young_fit_samples = 2000, young_hiding_load = 0.5;
// Over Gaussian noise's, on this many samples at least: four deviations for real ones.
constexpr double max_kurtosis = 1.15, least_kurtosis_samples = 500;

// Each margin is several deviations of its average in a steady stream, and costs under 0.1 dB.
bool differ(const channel_model& a, const channel_model& b)
{
    const auto apart = control_chart::are_apart;
    return apart(a.noise, b.noise, 1.15, 0) || apart(a.impulse, b.impulse, 1.7, 0) ||
           apart(a.rate, b.rate, 1.3, 0.002) || apart(a.dense, b.dense, 1.1, 0.02) ||
           apart(a.failures, b.failures, 1.2, 0.012) ||
           (a.effort + b.effort > 1.8 && apart(a.effort, b.effort, 1, 0.12)) ||
           apart(a.signal, b.signal, a.usual_noise() > 0.01 * a.signal ? 1.3 : 2.5, 0) ||
           apart(a.noise_factor, b.noise_factor, 2, 0);
}

} // namespace

template <class S>
learner<S>::state::state()
    : noise(noise_chart), impulse(impulse_chart), rate(rate_chart), signal(signal_chart),
      failures(failure_chart), dense(dense_chart), noise_factor(signal_chart),
      effort(effort_memory), check_power(kurtosis_memory), check_squared_power(kurtosis_memory),
      refit_due(LONG_MAX)
{
    rate.restart(first_rate, first_samples);
    failures.restart(0, first_words);
    dense.restart(0, first_words);
    effort.restart(0, effort_memory);
}

template <class S>
learner<S>::learner(const check_space& space, bayes_estimator<S>& bayes)
    : d_space(space), d_fit(space, bayes), d_stride(space.n >= 64   ? 4
                                                    : space.n >= 32 ? 2
                                                                    : 1)
{
    d_now.published = averages();
}

template <class S>
void learner<S>::visit_learnt(archive& fields)
{
    fields(d_now);
    d_fit.visit(fields);
}

template <class S>
channel_model learner<S>::averages() const
{
    return {d_now.noise.value(),
            d_now.impulse.value(),
            std::max(d_now.rate.value(), least_rate),
            d_now.signal.weight() >= least_signal_dimensions
                ? std::max(d_now.signal.value(), 1e-300)
                : 0,
            d_now.dense.value(),
            d_now.failures.value(),
            d_now.effort.value(),
            noise_factor()};
}

template <class S>
channel_model learner<S>::completed(channel_model learnt, const decoder_options& given)
{
    learnt.noise = given.noise_variance.value_or(learnt.noise);
    const double least =
        std::max(given.least_impulse_variance, least_impulse * learnt.usual_noise());
    learnt.impulse =
        given.impulse_variance.value_or(learnt.impulse > 0 ? std::max(learnt.impulse, least) : 0);
    learnt.rate = given.impulse_rate.value_or(learnt.rate);
    learnt.signal =
        learnt.signal > 0 ? std::max(learnt.signal, least_signal * learnt.usual_noise()) : 0;
    return learnt;
}

template <class S>
void learner<S>::noise_has_changed()
{
    d_now.samples_at_this_noise = 0;
    d_now.signal.restart(0, 0); // it is what the noise leaves of the power in the code
    d_now.next_refit_allowed = d_now.refit_on_credit;
}

// The window should by then hold mostly words from after the change.
template <class S>
void learner<S>::ask_for_refit(bool has_changed)
{
    d_now.has_changed |= has_changed;
    d_now.refit_due = std::min(d_now.refit_due,
                               std::max(d_now.observed + window() / 2, d_now.next_refit_allowed));
}

template <class S>
void learner<S>::refit_with(const word<S>& received, bool replaces, const decoder_options& given)
{
    d_fit.remember(received, replaces);
    const long count = d_fit.remembered();
    const bool is_young = count <= window();
    if (is_young && !replaces && count > 4 && count < window() && (count & (count - 1)))
        return;
    if (d_now.noise_factor.weight() == 0 && received.noise_factor > 0)
        d_now.noise_factor.restart(received.noise_factor, 1);
    const channel_model current = completed(averages(), given);
    const bool has_failed = (~d_now.misfits & ((1u << std::max(window(), failing_run)) - 1)) == 0;
    // Under a jammer the old model is as good as any, and is right when it ends.
    const double yields_below = has_failed ? jammer_share * d_now.peak_signal / noise_factor() : 0;
    auto best = d_fit.fit(given, is_young ? nullptr : &current, yields_below);
    if (!std::exchange(d_now.has_changed, false) && !is_young && best &&
        best->noise > current.noise / noise_chart.factor)
        best.reset();
    d_now.refit_due = LONG_MAX;
    d_now.misfits = 0;
    const long words_to_pay = is_young ? 0 : long(d_fit.effort() / refit_effort);
    d_now.refits_paid = std::max(d_now.refits_paid, d_now.observed) + words_to_pay;
    d_now.refit_on_credit = d_now.refits_paid - refits_on_credit * words_to_pay;
    // A new model has yet to prove itself; one that was kept needs no second look soon.
    d_now.next_refit_allowed = best ? d_now.refit_on_credit : d_now.refits_paid;
    if (!best)
        return;
    if (control_chart::are_apart(best->noise, d_now.noise.value(), noise_chart.factor))
        noise_has_changed();
    d_now.noise.restart(best->noise, std::max(1.0, best->freedom) * parts<S>);
    d_now.rate.restart((best->impulses + first_samples * first_rate) /
                           (best->samples + first_samples),
                       best->samples + first_samples);
    d_now.impulse.restart(best->impulses > 0 ? best->impulse_energy / best->impulses : 0,
                          best->impulses);
    d_now.dense.restart(0, first_words);
    d_now.published = averages();
    judge_noise();
}

template <class S>
bool learner<S>::hides_impulses() const
{
    const double power = d_now.check_power.value(), gaussian_kurtosis = is_complex<S> ? 2 : 3;
    // Sparse impulses that are being found explain the checks' heavy tails.
    const bool are_found = power > 5 * d_space.projector_diagonal() &&
                           8 * d_now.rate.value() * d_space.n < d_space.dimension;
    return !are_found && d_now.check_power.weight() >= least_kurtosis_samples &&
           d_now.check_squared_power.value() > max_kurtosis * gaussian_kurtosis * power * power;
}

template <class S>
bool learner<S>::is_too_crowded() const
{
    const double noise = usual_noise(), load = load_of(d_now.rate.value(), d_space);
    if (noise <= hiding_share * d_now.peak_signal)
        return false;
    return d_now.samples_at_this_noise < young_fit_samples
               ? load > young_hiding_load
               : load > hiding_load && noise > hiding_size * d_now.impulse.value();
}

template <class S>
void learner<S>::judge_noise()
{
    state& now = d_now;
    const double noise = usual_noise(), signal = now.signal.value();
    const bool is_jammed =
        noise > jammer_share * now.peak_signal && noise > jammer_step * now.noise_at_peak;
    // Words that fail put their errors into the signal's average.
    const bool few_fail =
        now.failures.value() + now.dense.value() < max_failures &&
        std::bitset<misfit_window>(now.misfits).count() < max_failures * misfit_window;
    const bool is_first = now.peak_signal == 0;
    if (signal > 2 * noise &&
        (is_first ? few_fail || !is_strong(noise, signal) : few_fail && !is_jammed)) {
        now.peak_signal = std::max(peak_fading * now.peak_signal, signal);
        now.noise_at_peak = is_strong(noise, signal) ? std::min(noise, now.noise_at_peak) : noise;
    }
    const bool is_new = now.samples_at_this_noise < least_kurtosis_samples;
    now.distrusts_noise =
        is_too_crowded() ||
        (is_strong(noise, now.peak_signal) &&
         (is_new || is_jammed || noise > max_noise_share * now.peak_signal || hides_impulses()));
}

//! Returns whether any has moved.
template <class S>
bool learner<S>::update_averages(const observation& seen)
{
    state& now = d_now;
    const bool is_dense = seen.dense_share > 0.5;
    now.effort.add(seen.effort, 1);
    int moved = now.dense.add(seen.dense_share, 1);
    if (seen.count > 0 || is_dense)
        moved |= now.failures.add(!seen.fits, 1);
    if (seen.fits && seen.count > 0)
        moved |= now.impulse.add(seen.impulse_energy, seen.count);
    const double dimensions = d_space.signal_dimension() * parts<S>;
    if (seen.noise_factor > 0)
        moved |= now.noise_factor.add(seen.noise_factor * dimensions, dimensions) ==
                 control_chart::changed;
    if (seen.fits || now.signal.weight() > 0) {
        const double level = std::max(now.signal.value(), 0.0) + usual_noise();
        const double limit = !seen.fits && level > 0 ? max_signal_step * level : HUGE_VAL;
        moved |=
            now.signal.add(std::clamp(seen.signal, -usual_noise(), limit) * dimensions, dimensions);
    }
    if (seen.check_power > 0) {
        now.check_power.add(seen.check_power, d_space.n);
        now.check_squared_power.add(seen.check_squared_power, d_space.n);
    }
    now.samples_at_this_noise += d_space.n;

    const double impulses =
        is_dense ? (d_space.dimension - seen.erased) / 2.0 : seen.expected_count;
    const control_chart::outcome rate = now.rate.add(impulses, d_space.n - seen.erased);
    control_chart::outcome noise = control_chart::waiting;
    if (!is_dense && seen.freedom > 0) {
        // Chance takes a word's residual past this once in 10,000 words.
        const double weight = seen.freedom * parts<S>;
        const double limit = (3 * weight + 12) * now.noise.value() + weight * seen.resolution;
        noise = now.noise.add(std::min(seen.residual * parts<S>, limit), weight);
    }
    // Rounding varies with the signal's level, and says nothing of the channel.
    const bool noise_changed =
        noise == control_chart::changed &&
        (now.noise.value() > seen.resolution || now.published.noise > seen.resolution);
    if (noise_changed)
        noise_has_changed();
    if (noise_changed || rate == control_chart::changed)
        ask_for_refit(true);
    return moved || rate || noise;
}

template <class S>
bool learner<S>::observe(const observation& seen, const decoder_options& given)
{
    state& now = d_now;
    ++now.observed;
    const bool is_too_quiet =
        seen.freedom >= least_quiet_checks && seen.residual + seen.resolution * seen.freedom <
                                                  quiet_share * now.noise.value() * seen.freedom;
    const bool is_misfit = !seen.fits || seen.is_overloaded || is_too_quiet;
    now.misfits = now.misfits << 1 | is_misfit;
    if (is_misfit && (std::bitset<misfit_window>(now.misfits).count() >=
                          misfit_window * (0.5 + now.failures.value()) ||
                      std::bitset<2 * misfit_window>(now.misfits).all()))
        ask_for_refit(true);
    const bool is_due =
        now.observed % words_per_revision == 0 || (now.observed & (now.observed - 1)) == 0;
    // A long word of a steady stream says little that the one before it did not.
    const bool is_steady =
        now.observed > steady_words && std::bitset<misfit_window>(now.misfits >> 1).none();
    if (is_steady && (now.observed & (d_stride - 1)))
        return false;
    if (!update_averages(seen) && !is_due)
        return false;
    judge_noise();
    const channel_model latest = averages();
    if ((now.distrusts_noise && hides_impulses()) || overload_of(latest, d_space) > hiding_load)
        ask_for_refit(false);
    if (!is_due && !differ(completed(latest, given), model(given)))
        return false;
    now.published = latest;
    return true;
}

template class learner<double>;
template class learner<cplx>;

} // namespace gr::dftcodes::core
