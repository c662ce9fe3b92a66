#include "carrier.h"

#include "core/numeric/oscillator.h"
#include "core/numeric/quantile.h"

namespace gr::dftcodes::modem {
namespace {

// Four steps to the frame's resolution, out to a little past the step of acquisition.
constexpr double carrier_step = 1.0 / (4 * frame_symbols);
constexpr int carrier_steps = 56;
constexpr double scattered_rate =
    double(known_symbols - preamble_symbols) / (frame_symbols - preamble_symbols);

//! Each known symbol's gain, limited so that a burst has the vote of one symbol.
template <class Sent>
void take_votes(const std::vector<int>& slots, Sent sent, const sample* received, sample* votes)
{
    float powers[known_symbols];
    for (size_t i = 0; i < slots.size(); ++i)
        powers[i] = power(received[slots[i]]);
    const float limit = 2 * core::quantile(powers, int(slots.size()), 0.7) + 1e-30f;
    for (size_t i = 0; i < slots.size(); ++i)
        votes[i] = received[slots[i]] * std::conj(sent(i)) /
                   std::sqrt(std::max(limit, power(received[slots[i]])));
}

} // namespace

double residual_carrier(const sample* received)
{
    const std::vector<int>& slots = layout().training_slots;
    sample votes[training_symbols], turns[training_symbols];
    take_votes(slots, [](int i) { return layout().training[i]; }, received, votes);
    for (int i = 0; i < training_symbols; ++i) {
        votes[i] *= core::phasor(slots[i] * carrier_step * carrier_steps);
        turns[i] = core::phasor(-slots[i] * carrier_step);
    }
    float matches[2 * carrier_steps + 1];
    for (float& match : matches) {
        sample sum = 0;
        for (int i = 0; i < training_symbols; ++i) {
            sum += votes[i];
            votes[i] *= turns[i];
        }
        match = std::sqrt(power(sum));
    }
    const float* best = std::max_element(matches + 1, std::end(matches) - 1);
    return (best - matches - carrier_steps + core::vertex(best[-1], best[0], best[1])) *
           carrier_step;
}

double carrier_alias(const sample* sent, const sample* received)
{
    const std::vector<int>& slots = layout().known_slots;
    sample votes[known_symbols], by_distance[int(1 / scattered_rate) + 2] = {};
    take_votes(slots, [&](int i) { return sent[slots[i]]; }, received, votes);
    for (int i = 1; i < known_symbols; ++i)
        by_distance[slots[i] - slots[i - 1]] += votes[i] * std::conj(votes[i - 1]);
    double best = 0, best_match = -HUGE_VAL;
    for (int alias : {0, -1, 1, -2, 2}) {
        double match = 0;
        for (int distance = 1; distance < int(std::size(by_distance)); ++distance)
            match +=
                (by_distance[distance] * core::phasor(-alias * scattered_rate * distance)).real();
        if (match > best_match) {
            best_match = match;
            best = alias * scattered_rate;
        }
    }
    return best;
}

} // namespace gr::dftcodes::modem
