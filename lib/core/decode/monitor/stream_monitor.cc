#include "stream_monitor.h"

#include <utility>

namespace gr::dftcodes::core {
namespace {

// Three words are examined, or two glanced at, in each of these.
constexpr uint64_t examination_period = 1024, glance_period = 32;
// Words examined in a row: at the start, after a change, and after each suspicious one.
constexpr int opening_words = 128, words_after_change = 64, words_after_suspicion = 16;
// Long words raise a suspicion sooner, so their opening ends after this many samples.
constexpr int opening_samples = 49152;
// Evidence that keeps the examination going. Chance reaches it in one word of several hundred.
constexpr double suspicious_nats = 6;
// A shift colours the syndrome too, so another code is blamed only once this many words have been
// flagged without a sign of one, or the second number without proof.
constexpr int words_to_rule_out_shift = 24, words_to_prove_shift = 200;
// Erasures are taken as zeros, which spill signal into the syndrome: too much beyond this share.
constexpr double max_erased_share = 0.125;
// Words that differ by less than this share of their power may differ by their distortion alone.
constexpr double least_change = 0.25;

// Edges fit from -1 to 1: 0.4 or more on average in step, and 0 or less out of step. Under
// `least_usual_fit`, as in noise or a steady tone, they could not show a change.
constexpr double least_usual_fit = 0.2;
constexpr int fit_memory = 128;
// Fit lost before every word gets a glance, and before the tests run: by chance, the first
// is common and the second rare.
constexpr double doubt_in_fit = 0.5, change_in_fit = 7;

template <class T>
cplx row_times(const std::vector<cplx>& row, const T* word)
{
    const Eigen::Map<const Eigen::VectorXcd> weights(row.data(), row.size());
    const Eigen::Map<const Eigen::VectorX<T>> samples(word, row.size());
    if constexpr (is_complex<T>)
        return weights.cwiseProduct(samples.template cast<cplx>()).sum();
    else
        return weights.real().dot(samples.template cast<double>());
}

} // namespace

stream_monitor::stream_monitor(const check_space& space)
    : d_n(space.n), d_k(space.code.k), d_shifts(space), d_colour(space), d_received(d_n),
      d_pair(2 * d_n)
{
    examine_next(std::min(opening_words, opening_samples / d_n));
}

void stream_monitor::examine_next(int words)
{
    d_at.examine_until = std::max(d_at.examine_until, d_at.words + 1 + words);
}

bool stream_monitor::is_routine_glance() const
{
    return d_at.words < opening_words || d_at.words % glance_period < 2;
}

//! Whether the samples on each side of a cut fit their own words better than each other's.
template <class T>
void stream_monitor::glance(const T* word, bool is_second)
{
    if (!is_second) {
        d_at.first_sample = word[0];
        d_at.last_sample = word[d_n - 1];
        d_at.first_check = row_times(d_shifts.first_row(), word);
        return;
    }
    const double later = d_shifts.slope(d_at.first_check, d_at.first_sample, word[0]);
    const double earlier =
        d_shifts.slope(row_times(d_shifts.last_row(), word), word[d_n - 1], d_at.last_sample);
    const double fit = (later + earlier) / (std::abs(later) + std::abs(earlier));
    follow_edge_fit(std::isfinite(fit) ? fit : d_at.usual_fit);
}

void stream_monitor::follow_edge_fit(double fit)
{
    d_at.lost_fit = d_at.usual_fit > least_usual_fit
                        ? std::max(0.0, d_at.lost_fit + d_at.usual_fit / 2 - fit)
                        : 0;
    if (d_at.lost_fit > change_in_fit) {
        d_at.lost_fit = 0;
        examine_next(words_after_change);
    }
    if (!is_routine_glance())
        return;
    d_at.glances = std::min(d_at.glances + 1, fit_memory);
    d_at.usual_fit += (fit - d_at.usual_fit) / d_at.glances;
}

//! Puts a word less the one before in the second half of the pair. Returns its power, or 0 if it
//! can tell nothing.
template <class T>
double stream_monitor::load(const decoder_buffers<T>& buffers, size_t index)
{
    cplx* change = &d_pair[d_n];
    int erased = 0;
    bool has_dead_position = false;
    for (size_t p = 0, i = index * d_n; p < size_t(d_n); ++p, ++i) {
        cplx sample = buffers.received[i];
        if (!(energy(sample) < 1e100) || (buffers.erased && buffers.erased[i]) ||
            (buffers.noise_scale && !std::isfinite(buffers.noise_scale[i])))
            sample = 0;
        const cplx before = std::exchange(d_received[p], sample);
        erased += sample == 0.0;
        has_dead_position |= sample == 0.0 && before == 0.0;
        change[p] = sample - before;
    }
    const double power = energy(change, d_n) / d_n;
    const bool was_usable = std::exchange(d_at.has_received, erased <= max_erased_share * d_n);
    return was_usable && d_at.has_received && !has_dead_position && power > 1e-100 ? power : 0;
}

void stream_monitor::examine(double power)
{
    cplx* word = &d_pair[d_n];
    const double check_energy = power > 0 ? d_colour.measure(word) : 0;
    if (power > 0 && power > least_change * energy(d_received.data(), d_n) / d_n)
        d_colour.observe();
    else
        d_colour.fade();
    if (power > 0 && d_at.has_previous)
        d_shifts.observe(d_pair.data(), (power + d_at.previous_power) / 2,
                         d_at.previous_check_energy);
    else
        d_shifts.fade();
    std::copy_n(word, d_n, d_pair.begin());
    d_at.has_previous = power > 0;
    d_at.previous_power = power;
    d_at.previous_check_energy = check_energy;
    diagnose();
}

void stream_monitor::diagnose()
{
    const evidence &shifted = d_shifts.found(), &coloured = d_colour.found();
    // The best of n shifts has more by chance.
    const bool may_be_shifted = shifted.nats() > suspicious_nats + std::log(d_n) / 2;
    if (may_be_shifted || coloured.nats() > suspicious_nats)
        examine_next(words_after_suspicion);

    if (shifted.is_alarm()) {
        d_at.latest = fault::out_of_step;
        d_at.shift = d_shifts.shift();
    }
    d_at.coloured_words = coloured.is_alarm() && !shifted.is_alarm()
                              ? std::min(d_at.coloured_words + 1, words_to_prove_shift)
                              : 0;
    if (d_at.coloured_words >= (may_be_shifted ? words_to_prove_shift : words_to_rule_out_shift) &&
        coloured.is_conclusive())
        d_at.latest = fault::other_code;
}

template <class T>
void stream_monitor::watch(const decoder_buffers<T>& buffers, size_t words)
{
    for (size_t i = 0; i < words; ++i, ++d_at.words) {
        if (is_routine_glance() || d_at.lost_fit > doubt_in_fit)
            glance(buffers.received + i * d_n, d_at.words % 2);
        if (d_at.words >= d_at.examine_until && d_at.words % examination_period >= 3) {
            d_at.has_received = false;
            continue;
        }
        examine(load(buffers, i));
        if (buffers.reliable && (d_shifts.found().is_alarm() || d_colour.found().is_alarm()))
            buffers.reliable[i] = false;
    }
}

std::string stream_monitor::problem() const
{
    if (d_at.latest == fault::none)
        return {};
    const std::string shift = std::to_string(d_at.shift);
    if (d_at.latest == fault::out_of_step)
        return "the stream is out of step: its words start at sample " + shift + " of the " +
               "decoder's. Skip " + shift + " of its samples, or mark a word with a start tag";
    return "the stream is not of this (" + std::to_string(d_n) + "," + std::to_string(d_k) +
           ") code: it has signal at the parity frequencies. Give the decoder the encoder's n, k, "
           "parity and stride, or remove the interference";
}

void stream_monitor::visit(archive& fields)
{
    d_shifts.visit(fields);
    d_colour.visit(fields);
    fields.items(d_received.data(), d_n);
    fields.items(d_pair.data(), d_n);
    fields(d_at);
}

template void stream_monitor::watch(const decoder_buffers<float>&, size_t);
template void stream_monitor::watch(const decoder_buffers<double>&, size_t);
template void stream_monitor::watch(const decoder_buffers<std::complex<float>>&, size_t);
template void stream_monitor::watch(const decoder_buffers<cplx>&, size_t);

} // namespace gr::dftcodes::core
