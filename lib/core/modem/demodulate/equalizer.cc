#include "equalizer.h"

#include "core/numeric/scalar.h"
#include "core/numeric/simd/filter.h"
#include "core/numeric/simd/kernels.h"

namespace gr::dftcodes::modem {
namespace {

// Of energy, over the noise's variance. An idle signal explains this much once in 90 frames.
constexpr double least_explained = 4.5;
// Of a signal's energy. What others leave of it below this is rounding.
constexpr double least_independence = 1e-4;

static_assert(core::simd::padded<sample>(training_symbols) == training_symbols &&
              core::simd::padded<sample>(known_symbols) == known_symbols &&
              core::simd::padded<sample>(frame_symbols) == frame_symbols);

const float* parts_of(const sample* values) { return reinterpret_cast<const float*>(values); }

} // namespace

equalizer::equalizer() : d_rows((max_signals + 1) * known_symbols), d_factor(max_signals)
{
    d_signals.reserve(max_signals);
    d_taps.reserve(max_signals);
}

//! Gives the product of each signal's row with the conjugate of row `with`, or 0 if it has no
//! energy.
void equalizer::correlate(int with, int count, const double* energies,
                          std::complex<double>* out) const
{
    alignas(core::simd::max_bytes) sample turned[known_symbols];
    const sample* row = &d_rows[with * count];
    for (int i = 0; i < count; ++i)
        turned[i] = {-row[i].imag(), row[i].real()};
    core::simd::factors pairs[2 * max_signals];
    int used = 0;
    for (size_t j = 0; j < d_signals.size(); ++j)
        if (energies[j] > 0)
            for (const sample* rail : {row, std::cbegin(turned)})
                pairs[used++] = {parts_of(&d_rows[j * count]), parts_of(rail)};
    sample sums[2 * max_signals];
    core::simd::dot_products(pairs, used, 2 * count, sums);
    const sample* next = sums;
    for (size_t j = 0; j < d_signals.size(); ++j) {
        out[j] = 0;
        if (energies[j] > 0) {
            out[j] = {next[0].real() + next[0].imag(), next[1].real() + next[1].imag()};
            next += 2;
        }
    }
}

int equalizer::fit(const channel_estimate& channel, const sample* received)
{
    const int count = int(channel.pilots().size()), target = int(d_signals.size());
    double freedom = 0;
    float weights[known_symbols];
    int slots[known_symbols];
    for (int i = 0; i < count; ++i) {
        const channel_estimate::pilot& pilot = channel.pilots()[i];
        weights[i] = std::sqrt(pilot.trust);
        slots[i] = pilot.slot;
        d_rows[target * count + i] = weights[i] * (received[pilot.slot] - pilot.gain * pilot.sent);
        freedom += pilot.trust;
    }
    for (int j = 0; j < target; ++j) {
        const sample* signal = d_signals[j];
        sample* __restrict row = &d_rows[j * count];
        for (int i = 0; i < count; ++i)
            row[i] = signal[slots[i]];
        for (int i = 0; i < count; ++i)
            row[i] *= weights[i];
    }
    core::simd::factors squares[max_signals + 1];
    sample sums[max_signals + 1];
    for (int j = 0; j <= target; ++j)
        squares[j] = {parts_of(&d_rows[j * count]), parts_of(&d_rows[j * count])};
    core::simd::dot_products(squares, target + 1, 2 * count, sums);

    // What the taps so far leave of each signal's energy, and of its match with the target.
    double energies[max_signals], floors[max_signals],
        left = sums[target].real() + sums[target].imag();
    std::complex<double> matches[max_signals];
    for (int j = 0; j < target; ++j) {
        energies[j] = sums[j].real() + sums[j].imag();
        floors[j] = least_independence * energies[j] + 1e-30;
    }
    correlate(target, count, energies, matches);
    for (int j = 0; j < target; ++j)
        matches[j] = std::conj(matches[j]);
    d_taps.clear();
    while (int(d_taps.size()) < target) {
        int best = 0;
        double explained = 0;
        for (int j = 0; j < target; ++j)
            if (energies[j] > floors[j] && core::energy(matches[j]) > explained * energies[j])
                explained = core::energy(matches[best = j]) / energies[j];
        if (!(explained > 0 && explained * --freedom > least_explained * (left - explained)))
            break;
        left -= explained;
        const double scale = 1 / std::sqrt(energies[best]);
        const auto weight = matches[best] * scale;
        auto& parts = d_factor[d_taps.size()];
        correlate(best, count, energies, parts.data());
        for (size_t t = 0; t < d_taps.size(); ++t) {
            const auto along = std::conj(d_factor[t][best]);
            for (int j = 0; j < target; ++j)
                parts[j] -= along * d_factor[t][j];
        }
        for (int j = 0; j < target; ++j) {
            parts[j] *= scale;
            energies[j] -= core::energy(parts[j]);
            matches[j] -= std::conj(parts[j]) * weight;
        }
        energies[best] = 0;
        d_taps.push_back({best, weight});
    }

    for (int t = int(d_taps.size()) - 1; t >= 0; --t) {
        for (size_t later = t + 1; later < d_taps.size(); ++later)
            d_taps[t].weight -= d_factor[t][d_taps[later].signal] * d_taps[later].weight;
        d_taps[t].weight /= d_factor[t][d_taps[t].signal].real();
    }
    return int(d_taps.size());
}

float equalizer::weight_power(int signal) const
{
    for (const tap& each : d_taps)
        if (each.signal == signal)
            return float(core::energy(each.weight));
    return 0;
}

void equalizer::apply(const sample* received, per_symbol<sample>& out) const
{
    std::copy_n(received, frame_symbols, out.begin());
    for (const tap& each : d_taps)
        core::simd::add_scaled(d_signals[each.signal], sample(-each.weight), frame_symbols,
                               out.data());
}

} // namespace gr::dftcodes::modem
