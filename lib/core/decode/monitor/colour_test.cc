#include "colour_test.h"

#include <numeric>
#include <utility>

namespace gr::dftcodes::core {
namespace {

// Words in the running means: enough to show a profile, and few enough to forget it in 100.
constexpr int spectrum_memory = 24;
// The match, in standard deviations, that the test is tuned to, and the most that one word counts.
constexpr double expected_match = 0.7, max_match = 3;
// Coloured noise is no fault until the parity frequencies have this much of the others' power, on
// average or at their peaks. Even a one-bit quantizer's distortion stays under both.
constexpr double rival_mean = 0.6, rival_peak = 0.35;

double mean_of(const double* values, int count)
{
    return std::accumulate(values, values + count, 0.0) / count;
}

} // namespace

colour_test::colour_test(const check_space& space)
    : d_code(space.code), d_checks(space.n - d_code.k), d_real_word(space.n), d_spectrum(space.n),
      d_powers(space.n), d_shares(space.n), d_profile(d_checks), d_pending(d_checks)
{
    std::vector<fourier_map::term> terms;
    for (int i = 0; i < space.n; ++i)
        terms.push_back({d_code.frequencies.checks[i], 2 * i, 1 / std::sqrt(space.n)});
    d_fourier = fourier_map::make({space.n, false}, {space.n, true}, std::move(terms));
}

double colour_test::measure(const cplx* word)
{
    double* spectrum = as_parts(d_spectrum.data());
    if (d_fourier) {
        d_fourier->apply(as_parts(word), true, spectrum, {2, 1});
    } else {
        std::transform(word, word + d_code.n, d_real_word.begin(), narrow<double>);
        d_code.spectrum.apply(d_code.complex ? as_parts(word) : d_real_word.data(), 1, spectrum);
    }
    for (int i = 0; i < d_code.n; ++i)
        d_powers[i] = energy(d_spectrum[i]);
    return d_checks * mean_of(d_powers.data(), d_checks);
}

bool colour_test::rivals_signal() const
{
    const double *checks = d_shares.data(), *signal = checks + d_checks;
    return mean_of(checks, d_checks) > rival_mean * mean_of(signal, d_code.k) ||
           *std::max_element(checks, signal) >
               rival_peak * *std::max_element(signal, signal + d_code.k);
}

//! For a white syndrome, its mean is 0 and its variance about 1 or more.
double colour_test::match_with_profile(double check_mean) const
{
    double match = 0;
    for (int i = 0; i < d_checks; ++i)
        match += (d_powers[i] - check_mean) * d_profile[i];
    const double size = energy(d_profile.data(), d_checks);
    return size > 1e-12 ? match / (check_mean * std::sqrt(size)) : 0;
}

void colour_test::observe()
{
    const double power = mean_of(d_powers.data(), d_code.n);
    const double check_mean = mean_of(d_powers.data(), d_checks) + 1e-60 * power;
    const double match = match_with_profile(check_mean);
    const double deviations =
        std::clamp(match / std::sqrt(std::max(1.0, d_match_variance)), -max_match, max_match);

    d_words = std::min(d_words + 1, spectrum_memory);
    const auto update = [&](double& mean, double value) { mean += (value - mean) / d_words; };
    const double to_share = 1 / power;
    for (int i = 0; i < d_code.n; ++i)
        update(d_shares[i], d_powers[i] * to_share);
    for (int i = 0; i < d_checks; ++i)
        update(d_profile[i], std::exchange(d_pending[i], d_powers[i] / check_mean - 1));
    update(d_match_variance, energy(match - d_match_mean));
    update(d_match_mean, match);

    d_evidence.add(rivals_signal() ? expected_match * (deviations - expected_match / 2) : -1);
}

void colour_test::visit(archive& fields)
{
    fields.items(d_shares.data(), d_shares.size());
    fields.items(d_profile.data(), d_profile.size());
    fields.items(d_pending.data(), d_pending.size());
    fields(d_match_mean, d_match_variance, d_words, d_evidence);
}

} // namespace gr::dftcodes::core
