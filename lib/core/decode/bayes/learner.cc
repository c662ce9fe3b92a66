#include "learner.h"

namespace gr::dftcodes::core {
namespace {

constexpr double first_rate = 0.05;
constexpr double least_rate = 1e-3;
constexpr long max_patience = 256;

// Each margin is several deviations of its average in a steady stream, and costs under 0.1 dB.
bool differ(const belief& a, const belief& b)
{
    const auto apart = [](double x, double y, double factor, double slack = 0) {
        return x > factor * y + slack || y > factor * x + slack;
    };
    return apart(a.noise, b.noise, 1.15) || apart(a.impulse, b.impulse, 1.7) ||
           apart(a.rate, b.rate, 1.3, 0.002) || apart(a.dense, b.dense, 1.1, 0.02) ||
           apart(a.failures, b.failures, 1.2, 0.012) ||
           apart(a.signal, b.signal, a.noise > 0.01 * a.signal ? 1.3 : 2.5);
}

} // namespace

template <class S>
learner<S>::learner(const check_space& space, bayes_estimator<S>& bayes)
    : d_space(space), d_bayes(bayes),
      d_recent(space, std::clamp(256 / (space.dimension * parts<S>), 2, 32)),
      d_powers(d_recent.capacity()), d_scratch(space.n), d_patience(d_recent.capacity()),
      d_surprise(std::max(8, d_recent.capacity()))
{
    d_rate.restart(first_rate, 40);
    d_failures.restart(0, 20);
    d_dense.restart(0, 20);
    d_published = averages();
}

template <class S>
void learner<S>::visit_learnt(archive& fields)
{
    fields(d_published, d_remembered, d_observed, d_last_refit, d_patience, d_surprise, d_noise,
           d_recent_noise, d_impulse, d_rate, d_signal, d_failures, d_dense, d_check_power,
           d_check_squared_power);
    for (int i = 0; i < memory(); ++i) {
        word<S>& recent = d_recent[i];
        fields(recent.erased_count, recent.energy, recent.check_energy, recent.epsilon);
        fields.items(recent.samples, d_space.n);
        fields.items(recent.erased, d_space.n);
    }
}

template <class S>
belief learner<S>::averages() const
{
    const double signal = d_signal.weight() > 0 ? std::max(d_signal.value(), 1e-300) : 0;
    return {d_noise.value(), d_impulse.value(), std::max(d_rate.value(), least_rate),
            signal,          d_dense.value(),   d_failures.value()};
}

template <class S>
belief learner<S>::completed(belief learnt, const decoder_options& given)
{
    learnt.noise = given.noise_variance.value_or(learnt.noise);
    // Impulses that are no larger than the noise would soak it up, and hide its true level.
    learnt.impulse = given.impulse_variance.value_or(
        learnt.impulse > 0 ? std::max(learnt.impulse, 16 * learnt.noise) : 0);
    learnt.rate = given.impulse_rate.value_or(learnt.rate);
    learnt.signal = learnt.signal > 0 ? std::max(learnt.signal, 0.01 * learnt.noise) : 0;
    return learnt;
}

template <class S>
void learner<S>::remember(const word<S>& received)
{
    d_recent.copy(int(d_remembered++ % memory()), received);
}

template <class S>
void learner<S>::refit_with(const word<S>& received, bool replaces, const decoder_options& given)
{
    d_remembered -= replaces;
    remember(received);
    if (replaces || d_remembered <= 4 || d_remembered > memory() ||
        (d_remembered & (d_remembered - 1)) == 0) {
        refit(given);
        d_published = averages();
    }
}

template <class S>
typename learner<S>::trial learner<S>::try_belief(const belief& candidate)
{
    trial total;
    // From the oldest on, so that rounding does not depend on where the ring starts.
    for (long number = d_remembered - recent_count(); number < d_remembered; ++number) {
        const word<S>& recent = d_recent[int(number % memory())];
        d_bayes.decode(recent, candidate, proposals::quick, d_scratch);
        total.log_evidence += d_scratch.log_evidence;
        if (d_scratch.dense_share > 0.5)
            continue;
        total.residual += d_scratch.residual;
        total.freedom += d_scratch.freedom;
        total.impulse_energy += energy(d_scratch.values.data(), d_scratch.count);
        total.impulses += d_scratch.count;
        total.samples += d_space.n - recent.erased_count;
    }
    return total;
}

template <class S>
void learner<S>::refit(const decoder_options& given)
{
    d_last_refit = d_observed;
    const int count = recent_count();
    d_recent.project(0, count);
    for (int i = 0; i < count; ++i)
        d_powers[i] = d_recent[i].check_energy / d_space.dimension;
    std::nth_element(d_powers.begin(), d_powers.begin() + count / 2, d_powers.begin() + count);

    // No noise at all wins where the words cannot tell, as when erasures use up every check.
    belief candidate{0, given.impulse_variance.value_or(0), given.impulse_rate.value_or(0.1), 0};
    trial best = try_belief(candidate);
    best.log_evidence += best.samples > 0 ? 3 : -1;
    double best_noise = 0;
    candidate.noise = 1.5 * d_powers[count / 2];
    for (int step = 0, misses = 0; step < 16 && candidate.noise > 0; ++step) {
        const trial tried = try_belief(candidate);
        if (tried.log_evidence > best.log_evidence) {
            best = tried;
            best_noise = candidate.noise;
            misses = 0;
        } else if (++misses == 4 && d_space.dimension > 32) {
            break;
        }
        candidate.noise /= 6;
    }

    // Without this rival, plain noise is learnt as weaker noise with many small impulses.
    candidate.noise = d_powers[count / 2];
    candidate.rate = given.impulse_rate.value_or(least_rate);
    if (const trial plain = try_belief(candidate);
        plain.log_evidence > best.log_evidence - 2 && best_noise > 0) {
        best = plain;
        best_noise = candidate.noise;
    }

    if (d_remembered > memory()) {
        belief current = completed(averages(), given);
        current.signal = current.dense = 0;
        if (try_belief(current).log_evidence > best.log_evidence - 5) {
            d_patience = std::min(2 * d_patience, max_patience);
            return;
        }
    }
    d_patience = d_recent.capacity();
    d_surprise.restart(0, d_recent.capacity());
    const double noise = best.freedom > 0 ? best.residual / best.freedom : best_noise;
    const double weight = std::max(1.0, best.freedom) * parts<S>;
    d_noise.restart(noise, weight);
    d_recent_noise.restart(noise, std::min(weight, 100.0));
    d_rate.restart((best.impulses + 40 * first_rate) / (best.samples + 40), best.samples + 40);
    d_impulse.restart(best.impulses > 0 ? best.impulse_energy / best.impulses : 0, best.impulses);
}

template <class S>
bool learner<S>::noise_is_suspect() const
{
    if (!is_strong(d_noise.value(), d_signal.value()))
        return false;
    const double power = d_check_power.value(), gaussian_kurtosis = is_complex<S> ? 2 : 3;
    // Sparse impulses that are being found explain the checks' heavy tails.
    if (power > 5 * d_noise.value() * d_space.projector_diagonal() &&
        8 * d_rate.value() * d_space.n < d_space.dimension)
        return false;
    return d_check_power.weight() < 500 ||
           d_check_squared_power.value() > 1.15 * gaussian_kurtosis * power * power;
}

template <class S>
void learner<S>::observe_noise(const lesson& taught)
{
    const double weight = taught.freedom * parts<S>;
    const double limit = std::max((3 + 12 / weight) * d_noise.value(), taught.resolution);
    const double noise = std::min(taught.residual / taught.freedom, limit);
    d_noise.add(noise * weight, weight);
    d_recent_noise.add(noise * weight, weight);
    const double recent = d_recent_noise.value();
    if (recent < d_noise.value() / 1.6 || recent > d_noise.value() * 1.6)
        d_noise.restart(recent, d_recent_noise.weight());
}

template <class S>
void learner<S>::update_averages(const lesson& taught)
{
    // One wild word moves an average by a bounded factor only.
    const double level = std::max(d_signal.value(), 0.0) + d_noise.value();
    const double limit = d_signal.weight() > 0 && level > 0 ? 30 * level : HUGE_VAL;
    const double dimensions = d_space.signal_dimension() * parts<S>;
    if (taught.fits || d_signal.weight() > 0)
        d_signal.add(std::clamp(taught.signal, -limit, limit) * dimensions, dimensions);

    if (taught.check_power > 0) {
        d_check_power.add(taught.check_power, d_space.n);
        d_check_squared_power.add(taught.check_squared_power, d_space.n);
    }

    const int checks = d_space.dimension - taught.erased;
    const bool dense = taught.dense_share > 0.5;
    const bool crowded = 3 * taught.count > checks;
    d_surprise.add(dense || crowded || !taught.fits, 1);
    if (taught.count > 0 || dense)
        d_failures.add(!taught.fits, 1);
    if (!taught.given_up)
        d_dense.add(taught.dense_share, 1);
    d_rate.add(dense ? checks / 2.0 : taught.count, d_space.n - taught.erased);
    if (dense)
        return;
    if (taught.freedom > 0)
        observe_noise(taught);
    if (taught.fits && taught.count > 0)
        d_impulse.add(taught.impulse_energy, taught.count);
}

template <class S>
bool learner<S>::observe(const lesson& taught, const decoder_options& given)
{
    update_averages(taught);
    ++d_observed;
    if (d_observed > 256 && d_observed % 8 != 0 && taught.fits)
        return false;
    const belief now = averages();
    const bool due = d_observed % words_per_revision == 0 || (d_observed & (d_observed - 1)) == 0;
    if (!due && !differ(completed(now, given), believed(given)))
        return false;
    d_published = now;
    return true;
}

template class learner<double>;
template class learner<cplx>;

} // namespace gr::dftcodes::core
