#include "equalizer.h"

#include "core/numeric/scalar.h"

#include <volk/volk.h>

namespace gr::dftcodes::modem {
namespace {

// Of energy, over the noise's variance. An idle signal explains this much once in 90 frames.
constexpr double least_explained = 4.5;
// Of a signal's energy. What others leave of it below this is rounding.
constexpr double least_independence = 1e-4;

} // namespace

equalizer::equalizer() : d_rows((max_signals + 1) * known_symbols), d_factor(max_signals)
{
    d_signals.reserve(max_signals);
    d_taps.reserve(max_signals);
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
            row[i] = weights[i] * signal[slots[i]];
    }
    const auto product = [&](int conjugated, int plain) {
        sample sum;
        volk_32fc_x2_conjugate_dot_prod_32fc(&sum, &d_rows[plain * count],
                                             &d_rows[conjugated * count], count);
        return std::complex<double>(sum);
    };

    // What the taps so far leave of each signal's energy, and of its match with the target.
    double energies[max_signals], floors[max_signals], left = product(target, target).real();
    std::complex<double> matches[max_signals];
    for (int j = 0; j < target; ++j) {
        energies[j] = product(j, j).real();
        floors[j] = least_independence * energies[j] + 1e-30;
        matches[j] = product(j, target);
    }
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
        // Those already taken are not read again.
        for (int j = 0; j < target; ++j)
            parts[j] = energies[j] > 0 ? product(best, j) : 0;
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
    for (const tap& each : d_taps) {
        const sample *signal = d_signals[each.signal], weight(each.weight);
        for (int i = 0; i < frame_symbols; ++i)
            out[i] -= weight * signal[i];
    }
}

} // namespace gr::dftcodes::modem
