#include "equalizer.h"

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
    for (int i = 0; i < count; ++i) {
        const channel_estimate::pilot& pilot = channel.pilots()[i];
        const float weight = std::sqrt(pilot.trust);
        for (int j = 0; j < target; ++j)
            d_rows[j * count + i] = weight * d_signals[j][pilot.slot];
        d_rows[target * count + i] = weight * (received[pilot.slot] - pilot.gain * pilot.sent);
        freedom += pilot.trust;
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
            if (energies[j] > floors[j] && std::norm(matches[j]) > explained * energies[j])
                explained = std::norm(matches[best = j]) / energies[j];
        if (!(explained > 0 && explained * --freedom > least_explained * (left - explained)))
            break;
        left -= explained;
        const double scale = 1 / std::sqrt(energies[best]);
        const auto weight = matches[best] * scale;
        auto& parts = d_factor[d_taps.size()];
        for (int j = 0; j < target; ++j) {
            parts[j] = product(best, j);
            for (size_t t = 0; t < d_taps.size(); ++t)
                parts[j] -= std::conj(d_factor[t][best]) * d_factor[t][j];
            parts[j] *= scale;
            energies[j] -= std::norm(parts[j]);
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
