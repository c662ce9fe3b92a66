#include "bayes_estimator.h"

#include "core/numeric/checks.h"

#include <string_view>

namespace gr::dftcodes::core {
namespace {

// MUSIC's cost is cubic in this, and longer syndromes hardly improve a starting point.
constexpr int music_samples = 96;

// Of words that are past repair.
constexpr double hopeless_share = 0.85;

// One word in 256, chosen by its samples alone, so that the order of decoding does not matter.
template <class S>
bool is_drawn(const word<S>& received, int n)
{
    const std::string_view bytes(reinterpret_cast<const char*>(received.samples), n * sizeof(S));
    return std::hash<std::string_view>()(bytes) % 256 == 0;
}

double count_sets(int positions, int max_size)
{
    double total = 1, of_size = 1;
    for (int size = 1; size <= max_size; ++size)
        total += of_size *= double(positions - size + 1) / size;
    return total;
}

} // namespace

template <class S>
bayes_estimator<S>::bayes_estimator(const check_space& space, proposals kind)
    : d_space(space), d_kind(kind),
      d_capacity(kind == proposals::given ? 0 : std::min(space.dimension, space.searchable_count)),
      d_budget(std::max(4e6, 2.0 * space.n * energy(space.dimension * parts<S>))), d_search(space),
      d_meter(space), d_fit(space), d_syndrome(space.syndrome_length), d_located(space, 1),
      d_dense(space.n)
{
    if (kind == proposals::exhaustive) {
        d_capacity = std::min(d_capacity, space.dimension / 2);
        const double sets = count_sets(space.searchable_count, d_capacity);
        if (sets > max_exhaustive_sets)
            refuse("'exhaustive' would try ", sets, " sets for each word, and its limit is ",
                   max_exhaustive_sets, ": use 'bayes', a shorter code or fewer positions");
    }
    if (space.code.frequencies.step)
        d_music.emplace(space, *find_locator("extended"), music_samples);
}

template <class S>
int bayes_estimator<S>::largest_set(const word<S>& received, proposals kind) const
{
    const int checks = d_space.dimension - received.erased_count;
    int open = d_space.searchable_count;
    for (int i = 0; i < received.erased_count; ++i)
        open -= d_space.searchable[received.erased[i]];
    // Sets that use up nearly all checks fit any word.
    const int limit = kind == proposals::given        ? 0
                      : kind == proposals::exhaustive ? checks / 2
                                                      : std::min(checks - 1, (3 * checks + 3) / 4);
    return std::clamp(limit, 0, open);
}

template <class S>
bool bayes_estimator<S>::weigh(const word<S>& received, int sets, double work)
{
    const bool ended = d_search.weigh(sets, work);
    d_residual = residual(received, d_search.best());
    return ended;
}

template <class S>
bool bayes_estimator<S>::in_doubt(const word<S>& received, double noise,
                                  const search_stage& stage) const
{
    const auto& best = d_search.best();
    const int errors = best.size - received.erased_count;
    if (!leaves_noise(noise) ||
        errors > stage.max_load * (d_space.dimension - received.erased_count))
        return true;
    // Positions that nearly depend on each other, or nearly span one outside the set, can stand in
    // for quite another set.
    if (errors > 1 && d_search.least_leverage() * stage.max_gain < d_space.projector_diagonal())
        return true;
    for (int i = received.erased_count; i < best.size; ++i)
        if (best.noise_gains[i] * d_space.projector_diagonal() > stage.max_gain)
            return true;
    return false;
}

template <class S>
void bayes_estimator<S>::load_syndrome(const word<S>& received)
{
    d_space.code.spectrum.apply_top(2 * d_space.syndrome_length, as_parts(received.samples), 1,
                                    as_parts(d_syndrome.data()));
    d_music->load(d_syndrome.data(), 1, received.erased, received.erased_count);
}

//! After `load_syndrome`: whether the best set leaves only noise, and MUSIC finds just the same.
template <class S>
bool bayes_estimator<S>::music_agrees(const word<S>& received, double noise)
{
    const auto& best = d_search.best();
    const int errors = best.size - received.erased_count;
    if (errors == 0 || errors > d_music->capacity() || !leaves_noise(noise))
        return false;
    d_music->decompose();
    const int* found = d_music->find_in_first(errors);
    return std::is_permutation(found, found + errors, &best.positions[received.erased_count]);
}

template <class S>
void bayes_estimator<S>::climb_from_music(const word<S>& received, double noise, int max_size)
{
    const int most = std::min(d_music->capacity(), max_size);
    if (most == 0)
        return;
    const hankel_svd& svd = d_music->decompose();
    const int visible = svd.count_above(0, noise * svd.rows() * (3 + std::log(svd.rows())));
    // Adjacent errors leave eigenvalues under the noise, so larger counts are tried too.
    const double work = d_search.work() + d_budget;
    const int first = received.erased_count ? most - 3 : std::min(visible, most - 1);
    for (int count = std::max(1, first); count <= std::min(most, first + 3); ++count)
        d_search.climb(d_music->find_in_first(count), count, work);
}

// While nearly all words are past repair, a full search of each would stall the stream. Only those
// that a short greedy pass explains get one, and a few others, which show when that has changed.
template <class S>
bool bayes_estimator<S>::looks_hopeless(const word<S>& received, const search_model& model)
{
    if (is_drawn(received, d_space.n))
        return false;
    const int checks = d_space.dimension - received.erased_count;
    d_search.start(received, model, std::min(largest_set(received, d_kind), checks / 4 + 1));
    d_search.greedy();
    d_search.weigh_best_alone();
    d_residual = residual(received, d_search.best());
    return !leaves_noise(model.noise);
}

//! Returns whether the search ended by itself, not by its budget.
template <class S>
bool bayes_estimator<S>::search(const word<S>& received, const search_model& model, proposals kind,
                                double overload)
{
    const int max_size = largest_set(received, kind);
    d_search.start(received, model, max_size);
    if (kind == proposals::exhaustive) {
        d_search.enumerate();
        return weigh(received, 160, HUGE_VAL);
    }
    d_search.greedy();
    bool ended = weigh(received, greedy_stage.sets, d_budget);
    if (max_size == 0 || (ended && !in_doubt(received, model.noise, greedy_stage)))
        return ended;

    const auto refine = [&](int sets) { return weigh(received, sets, d_search.work() + d_budget); };
    if (kind == proposals::quick) {
        if (d_music) {
            load_syndrome(received);
            climb_from_music(received, model.noise, max_size);
        }
        return refine(4);
    }
    const int checks = d_space.dimension - received.erased_count;
    const auto errors = [&] { return d_search.best().size - received.erased_count; };
    const auto is_correctable = [&] { return 2 * errors() <= checks && leaves_noise(model.noise); };
    const auto beam = [&](int width) {
        d_search.beam(width, is_correctable() ? errors() : max_size, d_search.work() + d_budget);
    };
    // A small set that two methods find is hardly standing in for another; nor is a larger one,
    // on a channel where those are rare.
    const bool calm = overload < 0.25;
    if (d_music) {
        load_syndrome(received);
        const bool is_small = errors() <= (calm ? 3 : 2) && 2 * errors() + 2 <= checks;
        if (ended && is_small && music_agrees(received, model.noise))
            return true;
    }
    beam(narrow_stage.width);
    if (d_music) {
        if (refine(narrow_stage.sets) && (calm || errors() <= narrow_stage.max_load * checks) &&
            music_agrees(received, model.noise))
            return true;
        climb_from_music(received, model.noise, max_size);
    }
    ended = refine(narrow_stage.sets);
    if (ended && !in_doubt(received, model.noise, narrow_stage))
        return true;
    // A short code has few rivals to a set that it can correct.
    const int rivals = is_correctable() ? d_space.n * d_space.n / 32 : wide_stage.width;
    beam(std::clamp(rivals, 8, wide_stage.width));
    return refine(wide_stage.sets);
}

// Without noise, scores lose their meaning before least squares does. A set that the code can
// correct and that leaves only rounding is the answer, and MUSIC finds it where the search cannot.
template <class S>
bool bayes_estimator<S>::fit_exactly(const word<S>& received, double noise, double signal,
                                     estimate<S>& out)
{
    const int erased = received.erased_count;
    const auto fits = [&](const int* positions, int count) {
        d_fit.fit(received, positions, count, erased ? noise / (signal + noise) : 0);
        return noise_explains<S>(d_fit.residual(), d_fit.freedom(), 4 * noise);
    };
    const int found = d_search.best().size - erased;
    const int* positions = d_search.best().positions.data() + erased;
    bool exact = 2 * found + erased <= d_space.dimension && fits(positions, found);
    if (!exact && d_music && d_kind != proposals::given) {
        load_syndrome(received);
        if (d_music->capacity() > 0)
            d_music->decompose();
        for (int count = 0; !exact && count <= d_music->capacity(); ++count)
            exact = fits(d_music->find_in_first(count), count);
    }
    if (!exact)
        return false;
    out.reliable = out.fits =
        error_is_small(d_fit.write(received, noise, out), received.energy, d_space, noise);
    return true;
}

//! The logarithm of a word's density without errors, up to a constant.
template <class S>
double bayes_estimator<S>::log_density(const word<S>& received, double noise, double signal) const
{
    const double ridge = noise / (signal + noise);
    return -parts<S> / 2.0 *
           (d_space.n * std::log(noise) - (d_space.n - d_space.dimension) * std::log(ridge) +
            ((1 - ridge) * received.check_energy + ridge * received.energy) / noise);
}

//! Roughly the same for a word whose errors are known, and which the search may have missed.
template <class S>
double bayes_estimator<S>::log_density_of_fit(const search_model& model, double signal,
                                              const estimate<S>& fit) const
{
    return fit.count * model.log_odds -
           parts<S> / 2.0 *
               (fit.freedom * std::log(model.noise) +
                fit.count * (1 + std::log(model.noise / model.loading)) +
                (d_space.n - d_space.dimension) * (1 + std::log(signal + model.noise)));
}

// Too many impulses look like strong noise, and no search finds them. That explanation gets its
// posterior share, so the result is never much worse than the linear estimate. Returns the error
// that this share adds to the word's.
template <class S>
double bayes_estimator<S>::mix_with_dense_noise(const word<S>& received, const belief& believed,
                                                estimate<S>& out)
{
    const int n = d_space.n, erased = received.erased_count, checks = d_space.dimension - erased;
    const double noise = residual(received, d_search.without_errors()) / checks;
    if (noise <= 1.5 * std::max(believed.noise, received.resolution()))
        return 0;
    const double excess = received.in_band_power(d_space) - noise;
    const double signal =
        std::max({believed.signal, believed.signal > 0 ? excess / 3 : excess, 0.0});
    const double ridge = noise / (signal + noise);

    // Fitting the level to each word flatters this explanation, so what is learnt is discounted.
    const double learnt_prior = 0.35 * believed.dense / std::sqrt(checks * parts<S>);
    double evidence =
        log_density(received, noise, signal) + std::log(std::max(learnt_prior, d_prior.dense));
    if (erased > 0) {
        d_search.start(received, {noise, ridge, 1, 0}, 0);
        d_search.greedy();
        d_search.weigh(1, HUGE_VAL);
        evidence += d_search.log_mass();
    }
    if (evidence < out.log_evidence - 25)
        return 0;
    const double share = 1 / (1 + std::exp(out.log_evidence - evidence));
    // Of the errors, only their part in the checks can be known. d_meter has just measured it.
    const double dense_part = 1 - believed.noise / noise;
    d_dense.reset(received);
    if (erased > 0)
        d_search.repair(d_dense.repaired.data(), d_dense.predicted.data());
    for (int p = 0; p < n; ++p) {
        out.mixed[p] =
            (1 - share) * out.shrink * out.repaired[p] + share * (1 - ridge) * d_dense.repaired[p];
        const S errors = dense_part * planar_at<S>(d_meter.left(), d_space.width, p);
        out.repaired[p] += share * (d_dense.repaired[p] - errors - out.repaired[p]);
        out.predicted[p] += share * (d_dense.predicted[p] - out.predicted[p] +
                                     noise * (1 - ridge) * d_space.signal_dimension() / n);
    }
    out.is_mixed = true;
    out.shrink = 1;
    out.dense_share = share;
    out.log_evidence =
        share > 0.5 ? evidence - std::log(share) : out.log_evidence - std::log1p(-share);
    out.signal += share * (excess - out.signal);
    return share * noise * d_space.signal_dimension();
}

template <class S>
void bayes_estimator<S>::decode(const word<S>& received, const belief& believed, proposals kind,
                                estimate<S>& out)
{
    const int n = d_space.n, erased = received.erased_count;
    const double power = received.in_band_power(d_space), signal = signal_in_word(believed, power);
    const double true_noise = std::max(believed.noise, received.rounding(n));
    out.given_up = false;
    out.dense_share = 0;
    out.log_evidence = 0;
    out.signal = power;
    if (erased > d_space.dimension) {
        const double noise = std::max(true_noise, received.resolution());
        d_fit.fit(received, nullptr, 0, noise / (signal + noise));
        d_fit.write(received, noise, out);
        out.reliable = out.fits = false;
        return;
    }

    d_prior.update(believed.rate, erased, d_space);
    const search_model model =
        model_for(believed, d_prior, n, std::max(believed.noise, received.resolution()), signal,
                  received.check_energy / d_space.projector_diagonal());
    const double overload = kind == proposals::given ? 0 : overload_of(believed, d_space);
    out.given_up = kind == proposals::by_need && believed.dense > hopeless_share &&
                   looks_hopeless(received, model);
    const bool ended = !out.given_up && search(received, model, kind, overload);
    out.log_evidence =
        log_density(received, model.noise, signal) + d_search.log_mass() + d_prior.log_clean;
    if (!out.given_up && true_noise < 100 * received.resolution() &&
        fit_exactly(received, true_noise, signal, out)) {
        out.signal = energy(out.repaired.data(), n) / d_space.signal_dimension();
        if (out.freedom > 0)
            out.log_evidence = std::max(out.log_evidence, log_density_of_fit(model, signal, out));
        return;
    }

    out.reset(received);
    double predicted = d_search.repair(out.repaired.data(), out.predicted.data());
    const auto& best = d_search.best();
    out.count = best.size - erased;
    std::copy_n(best.positions.begin() + erased, out.count, out.positions.begin());
    std::copy_n(best.values.begin() + erased, out.count, out.values.begin());
    out.residual = d_residual;
    out.freedom = d_space.dimension - best.size;
    out.signal = (simd::energy(as_parts(out.repaired.data()), n * parts<S>) - out.residual) /
                     d_space.signal_dimension() -
                 model.noise;
    out.shrink = 1 - model.ridge;

    const bool explained = noise_explains<S>(out.residual, out.freedom, model.noise, 4.5);
    const bool plausible = 2 * out.count + erased <= d_space.dimension &&
                           (overload < 0.6 || !in_doubt(received, model.noise, greedy_stage));
    const double caution = caution_at(overload);
    if (kind != proposals::given && erased < d_space.dimension && (out.count > 0 || !explained))
        predicted += mix_with_dense_noise(received, believed, out);
    if (out.dense_share > 0.5)
        out.count = 0;
    out.fits = ended && explained && out.dense_share < 0.5 &&
               error_is_small(predicted, received.energy, d_space, model.noise);
    out.reliable = out.fits && plausible &&
                   error_is_small(caution * predicted, received.energy, d_space, model.noise);
}

template <class S>
void bayes_estimator<S>::locate(const cplx* syndromes, int words, int count, double noise,
                                int32_t* positions)
{
    for (int w = 0; w < words; ++w)
        locate_one(syndromes + w * d_space.syndrome_length, count, noise, positions + w * count);
}

template <class S>
void bayes_estimator<S>::locate_one(const cplx* syndrome, int count, double noise,
                                    int32_t* positions)
{
    word<S>& checked = d_located[0];
    d_space.from_syndrome.apply(as_parts(syndrome), 1, checked.checks);
    const double size = simd::energy(checked.checks, d_space.width * parts<S>) + 1e-200;
    noise = std::max(noise, 1e-11 * size);
    d_search.start(checked, {noise, 0, noise * count * d_space.projector_diagonal() / size, 0},
                   count, true);
    if (d_kind == proposals::exhaustive) {
        d_search.enumerate();
    } else {
        d_search.greedy();
        d_search.beam(64, count, d_search.work() + d_budget);
        if (d_music) {
            d_music->load(syndrome, 1);
            if (count <= d_music->capacity())
                d_search.climb(d_music->find_in_first(count), count, d_search.work() + d_budget);
        }
    }
    d_search.weigh(32, d_search.work() + d_budget);
    std::sort(positions, std::copy_n(d_search.best().positions.begin(), count, positions));
}

template class bayes_estimator<double>;
template class bayes_estimator<cplx>;

} // namespace gr::dftcodes::core
