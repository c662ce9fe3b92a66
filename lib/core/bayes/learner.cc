#include "learner.h"

namespace gr::dftcodes::core {
namespace {

constexpr double first_rate = 0.05;
constexpr double least_rate = 1e-3;
constexpr long max_patience = 256;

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
}

template <class S>
belief learner<S>::believed(const decoder_options& given) const
{
    belief now;
    now.noise = given.noise_variance.value_or(d_noise.value());
    // Impulses that are no larger than the noise would soak it up, and hide its true level.
    now.impulse = given.impulse_variance.value_or(
        d_impulse.weight() > 0 ? std::max(d_impulse.value(), 16 * now.noise) : 0);
    now.rate = given.impulse_rate.value_or(std::max(d_rate.value(), least_rate));
    now.signal = d_signal.weight() > 0 ? std::max(d_signal.value(), 0.01 * now.noise) : 0;
    now.dense = d_dense.value();
    now.failures = d_failures.value();
    return now;
}

template <class S>
void learner<S>::prepare(const word<S>& received, const decoder_options& given, bool changed)
{
    if (given.noise_variance || received.erased_count > d_space.dimension)
        return;
    const bool replaces = changed && d_seen > 0;
    d_seen += !replaces;
    d_recent.copy(int((d_seen - 1) % d_recent.capacity()), received);
    const bool starting =
        d_seen <= d_recent.capacity() && (d_seen <= 4 || (d_seen & (d_seen - 1)) == 0);
    const bool surprised = d_surprise.value() > 0.4 && d_seen - d_last_refit >= d_patience;
    if (starting || surprised || (replaces && d_last_refit == d_seen))
        refit(given);
}

template <class S>
typename learner<S>::trial learner<S>::try_belief(const belief& candidate)
{
    trial total;
    for (int i = 0; i < recent_count(); ++i) {
        d_bayes.decode(d_recent[i], candidate, proposals::quick, d_scratch);
        total.log_evidence += d_scratch.log_evidence;
        if (d_scratch.dense_share > 0.5)
            continue;
        total.residual += d_scratch.residual;
        total.freedom += d_scratch.freedom;
        total.impulse_energy += energy(d_scratch.values.data(), d_scratch.count);
        total.impulses += d_scratch.count;
        total.samples += d_space.n - d_recent[i].erased_count;
    }
    return total;
}

template <class S>
void learner<S>::refit(const decoder_options& given)
{
    d_last_refit = d_seen;
    const int count = recent_count();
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

    if (d_seen > d_recent.capacity()) {
        belief current = believed(given);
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
void learner<S>::observe_checks(const word<S>& received)
{
    // Bounded, so that one giant impulse is soon forgotten.
    const double limit = 100 * d_noise.value();
    double sum = 0, squares = 0;
    for (int p = 0; p < d_space.n; ++p) {
        const double power =
            std::min(limit, energy(planar_at<S>(received.checks, d_space.width, p)));
        sum += power;
        squares += power * power;
    }
    d_check_power.add(sum, d_space.n);
    d_check_squared_power.add(squares, d_space.n);
}

template <class S>
bool learner<S>::noise_is_suspect() const
{
    if (!noise_is_strong())
        return false;
    const double power = d_check_power.value(), gaussian_kurtosis = is_complex<S> ? 2 : 3;
    if (power > 5 * d_noise.value() * d_space.projector_diagonal())
        return false;
    return d_check_power.weight() < 500 ||
           d_check_squared_power.value() > 1.15 * gaussian_kurtosis * power * power;
}

template <class S>
void learner<S>::observe_noise(const word<S>& received, const estimate<S>& decoded)
{
    const double weight = decoded.freedom * parts<S>;
    const double limit = std::max((3 + 12 / weight) * d_noise.value(), received.resolution());
    const double noise = std::min(decoded.residual / decoded.freedom, limit);
    d_noise.add(noise * weight, weight);
    d_recent_noise.add(noise * weight, weight);
    const double recent = d_recent_noise.value();
    if (recent < d_noise.value() / 1.6 || recent > d_noise.value() * 1.6)
        d_noise.restart(recent, d_recent_noise.weight());
}

template <class S>
void learner<S>::observe(const word<S>& received, const estimate<S>& decoded)
{
    const int checks = d_space.dimension - received.erased_count;
    if (checks < 0)
        return;
    // One wild word moves an average by a bounded factor only.
    const double level = std::max(d_signal.value(), 0.0) + d_noise.value();
    const double limit = d_signal.weight() > 0 && level > 0 ? 30 * level : HUGE_VAL;
    const double dimensions = d_space.signal_dimension() * parts<S>;
    if (decoded.fits || d_signal.weight() > 0)
        d_signal.add(std::clamp(decoded.signal, -limit, limit) * dimensions, dimensions);

    if (noise_is_strong() && received.erased_count == 0)
        observe_checks(received);

    const bool dense = decoded.dense_share > 0.5;
    const bool crowded = 3 * decoded.count > checks;
    d_surprise.add(dense || crowded || !decoded.fits, 1);
    if (decoded.count > 0 || dense)
        d_failures.add(!decoded.fits, 1);
    d_dense.add(decoded.dense_share, 1);
    d_rate.add(dense ? checks / 2.0 : decoded.count, d_space.n - received.erased_count);
    if (dense)
        return;
    if (decoded.freedom > 0)
        observe_noise(received, decoded);
    for (int i = 0; i < decoded.count && decoded.fits; ++i) {
        const double size = energy(decoded.values[i]);
        d_impulse.add(d_impulse.weight() > 0 ? std::min(size, 100 * d_impulse.value()) : size, 1);
    }
}

template class learner<double>;
template class learner<cplx>;

} // namespace gr::dftcodes::core
