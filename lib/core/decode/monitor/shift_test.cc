#include "shift_test.h"

#include <utility>

namespace gr::dftcodes::core {
namespace {

// The corner that the test is tuned to, which is a real code's under impulses. By chance, a
// corner has a standard deviation near 1.
constexpr double expected_corner = 0.5;
// The edge test passes a true cut about 6 times in 10 under impulses, and others under 2 in 10.
constexpr double edge_pass_nats = 1.1, edge_fail_nats = -0.6;
// Successive pairs share a word, so each counts for less.
constexpr double pair_weight = 0.8;
// Words in the running means.
constexpr int cut_memory = 32;
// In usual check energies. It keeps one huge impulse out of the means.
constexpr double max_gain = 4;
// A mean gain this many standard deviations of one word's under zero is no chance.
constexpr double clear_loss = 0.3;
// A cut with this many times less energy than its neighbours and the present cuts is a clean word.
constexpr double clean_depth = 4;
// Impulses just outside a cut can fake that, about once in 50 words on a crowded channel.
constexpr double max_clean_nats = 2.5;
// Energies under this share of a word's are lost in the rounding of the single-precision filter.
constexpr double energy_floor = 1e-5;

int power_of_two_from(int least)
{
    int size = 1;
    while (size < least)
        size *= 2;
    return size;
}

} // namespace

shift_test::shift_test(const check_space& space)
    : d_n(space.n), d_freedom((d_n - space.code.k) * (space.code.complex ? 2 : 1)),
      d_leverage(1 - double(space.code.k) / d_n),
      d_wrap_sign(space.code.frequencies.checks[0] % 2 ? -1 : 1), d_first_row(d_n), d_last_row(d_n),
      d_forward(power_of_two_from(2 * d_n), fft_direction::forward),
      d_inverse(d_forward.size(), fft_direction::inverse), d_energies(d_n + 1), d_slopes(d_n),
      d_candidates(d_n), d_edges(space)
{
    std::vector<cplx> turns(2 * d_n);
    for (int i = 0; i < 2 * d_n; ++i)
        turns[i] = turn(-i, 2 * d_n) / double(d_n);
    const int size = d_forward.size();
    for (int j = 0; j < d_n; ++j) {
        for (int i = 0; i < d_n - space.code.k; ++i)
            d_first_row[j] += turns[space.code.frequencies.checks[i] * j % (2 * d_n)];
        d_last_row[d_n - 1 - j] = std::conj(d_first_row[j]);
        d_forward.in()[(size - j) % size] = d_first_row[j] / double(size);
    }
    const auto* response = d_forward.run();
    d_response.assign(response, response + size);
}

void shift_test::cut_everywhere(const cplx* pair, double power, double check_energy)
{
    const int size = d_forward.size();
    const double level = std::sqrt(power), gain = 1 / level; // keeps any word in a float's range
    std::transform(pair, pair + 2 * d_n, d_forward.in(), [&](cplx x) { return gain * x; });
    std::fill(d_forward.in() + 2 * d_n, d_forward.in() + size, 0);
    const auto* spectrum = d_forward.run();
    std::transform(spectrum, spectrum + size, d_response.begin(), d_inverse.in(),
                   std::multiplies<>());
    const auto* checks = d_inverse.run();
    d_energies[0] = check_energy;
    for (int s = 0; s < d_n; ++s) {
        const cplx check = level * cplx(checks[s]);
        const double rise = slope(check, pair[s], pair[s + d_n]);
        d_energies[s + 1] = d_energies[s] + rise;
        // Over the squared errors of the two samples, so that no impulse can count for more than 1.
        d_slopes[s] = rise / (rise + 2 * energy(check) / d_leverage + energy_floor * power);
    }
}

//! Nats for a cut that is a word without impulses.
double shift_test::clean_word_nats(int shift, double floor) const
{
    const double* at = d_energies.data();
    const double around = std::min({at[0], at[d_n], at[shift - 1], at[shift + 1]});
    const double inside = std::max(at[shift], 0.0) + floor;
    if (around <= clean_depth * inside)
        return -HUGE_VAL;
    // Noise alone dips by a factor x with a chance near x^(-freedom / 2). This is half of that.
    return std::min(max_clean_nats, d_freedom / 4.0 * std::log(around / inside));
}

void shift_test::observe(const cplx* pair, double power, double check_energy)
{
    cut_everywhere(pair, power, check_energy);
    const double *at = d_energies.data(), floor = energy_floor * power * d_n;
    const auto corner = [&](int s) { return d_slopes[s] - d_slopes[s ? s - 1 : d_n - 1]; };
    d_own_corner += (corner(0) - d_own_corner) / cut_memory;

    // A steady scale lets an impulse's gain in one pair cancel its loss in the next.
    d_usual_energy =
        std::clamp(d_usual_energy, std::min(at[0] / max_gain, power * d_n), power * d_n);
    d_usual_energy += (at[0] - d_usual_energy) / cut_memory;
    const double to_gain = 1 / (d_usual_energy + floor);

    const int tried = std::exchange(d_likeliest, 0);
    for (int s = 1; s < d_n; ++s) {
        candidate& cut = d_candidates[s];
        const double own = 2 * s < d_n ? at[0] : at[d_n];
        const double gain = std::clamp((own - at[s]) * to_gain, -max_gain, max_gain);
        cut.gain += (gain - cut.gain) / cut_memory;
        cut.gain_square += (gain * gain - cut.gain_square) / cut_memory;

        const double contrast = corner(s) - std::max(0.0, d_own_corner);
        double nats = expected_corner * (contrast - expected_corner / 2);
        if (s == tried)
            nats += d_edges.passes(pair + s, d_wrap_sign) ? edge_pass_nats : edge_fail_nats;
        nats = std::max(pair_weight * nats, clean_word_nats(s, floor));
        // A source that repeats has corners of its own, but no better cut than the true one.
        if (cut.gain < 0 && energy(cut.gain) > energy(clear_loss) * cut.gain_square)
            nats = -1;
        else if (cut.gain <= 0 && !cut.found.is_alarm())
            nats = std::min(nats, 0.0);
        cut.found.add(nats);
        if (cut.found.nats() > found().nats())
            d_likeliest = s;
    }
}

void shift_test::fade()
{
    for (candidate& cut : d_candidates)
        cut.found.fade();
}

void shift_test::visit(archive& fields)
{
    fields.items(d_candidates.data(), d_candidates.size());
    fields(d_own_corner, d_usual_energy, d_likeliest);
}

} // namespace gr::dftcodes::core
