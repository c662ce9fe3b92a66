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
// Of a perfect match. Chance passes it once in 10^8 times.
constexpr float sure_match = 0.4f;

//! Each training symbol's gain, limited so that a burst has the vote of one symbol.
void take_votes(const sample* received, sample* votes)
{
    const std::vector<int>& slots = layout().training_slots;
    const float limit = 2 * training_power(received);
    for (int i = 0; i < training_symbols; ++i)
        votes[i] = received[slots[i]] * std::conj(layout().training[i]) /
                   std::sqrt(std::max(limit, power(received[slots[i]])));
}

} // namespace

float training_power(const sample* received)
{
    float powers[training_symbols];
    for (int i = 0; i < training_symbols; ++i)
        powers[i] = power(received[layout().training_slots[i]]);
    return core::quantile(powers, training_symbols, 0.7) + 1e-20f;
}

double residual_carrier(const sample* received)
{
    const std::vector<int>& slots = layout().training_slots;
    sample votes[training_symbols], turns[training_symbols];
    take_votes(received, votes);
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

double carrier_alias(const sample* received)
{
    sample votes[training_symbols];
    take_votes(received, votes);
    for (int alias : {-1, 1, -2, 2}) {
        const sample turn = core::phasor(alias * scattered_rate);
        sample sum = 0;
        float energy = 0;
        for (int i = 0; i < preamble_symbols; ++i) {
            sum = sum * turn + votes[i];
            energy += power(votes[i]);
        }
        if (power(sum) > sure_match * preamble_symbols * energy)
            return alias * scattered_rate;
    }
    return 0;
}

} // namespace gr::dftcodes::modem
