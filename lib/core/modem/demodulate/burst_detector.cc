#include "burst_detector.h"

#include "core/numeric/quantile.h"

#include <gnuradio/filter/firdes.h>

#include <numeric>

namespace gr::dftcodes::modem {
namespace {

// In cycles a symbol. A short filter keeps a burst sharp.
constexpr double band_edge = 0.95, transition = 0.55, rejection_db = 55, rejection_beta = 5.1;
// The pulse has all but -35 dB of its energy within this many symbols.
constexpr int pulse_reach = 4;
// With fewer of its pilots hit, a frame loses under 0.2 dB by leaving bursts to the decoder.
constexpr float least_hit_share = 0.02f;
// Over the lower quartile of the power beside the signal. Plain noise seldom passes it.
constexpr float floor_margin = 4;
// Over the noise: a pilot that should be hit this hard shows whether the bursts reach the signal.
constexpr float telling_burst = 10;

std::vector<float> high_pass(int oversampling)
{
    return gr::filter::firdes::high_pass_2(1, oversampling, band_edge, transition, rejection_db,
                                           gr::fft::window::WIN_KAISER, rejection_beta);
}

} // namespace

burst_detector::burst_detector(const matched_filter& filter)
    : d_beside(high_pass(filter.oversampling()), 1), d_outside(filter.capacity()),
      d_powers(filter.capacity())
{
    // Scaled for white bursts: the matched filter passes 1 / oversampling of their power.
    const int oversampling = filter.oversampling();
    const std::vector<float> taps = high_pass(oversampling);
    const std::vector<float> pulse =
        core::upsampled(layout().pulse, oversampling / pulse_oversampling);
    const float passed = std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.f);
    for (int lag = -pulse_reach * oversampling; lag < pulse_reach * oversampling; ++lag)
        d_weights.push_back(power(pulse[pulse.size() / 2 + lag] / oversampling) / passed);
}

void burst_detector::measure_beside(const matched_filter& filter, per_symbol<float>& out)
{
    const int reach = int(d_weights.size()) / 2, step = filter.oversampling() / pulse_oversampling;
    const auto start_of = [&](int symbol) { return int(filter.position_of(symbol) + 0.5) - reach; };
    const int first = start_of(0);
    const int count = (start_of(frame_symbols - 1) + 2 * reach - first + step - 1) / step;
    d_beside.read(filter.mixed(), count, [=](int i) { return first + i * step; }, d_outside.data());
    for (int held = 0; held < step; ++held)
        for (int i = 0; i < count; ++i)
            d_powers[first + i * step + held] = power(d_outside[i]);

    per_symbol<core::simd::factors> pairs;
    for (int symbol = 0; symbol < frame_symbols; ++symbol)
        pairs[symbol] = {&d_powers[start_of(symbol)], d_weights.data()};
    core::simd::dot_products(pairs.data(), frame_symbols, 2 * reach, d_outside.data());
    for (int symbol = 0; symbol < frame_symbols; ++symbol)
        out[symbol] = d_outside[symbol].real() + d_outside[symbol].imag();
}

bool burst_detector::pays(const channel_estimate& channel)
{
    const auto& pilots = channel.pilots();
    const auto hit =
        std::count_if(pilots.begin(), pilots.end(), [](auto& each) { return each.trust < 0.5f; });
    return hit >= least_hit_share * pilots.size();
}

void burst_detector::measure(const matched_filter& filter, const channel_estimate& channel,
                             per_symbol<float>& out)
{
    const auto& pilots = channel.pilots();
    measure_beside(filter, out);
    float values[known_symbols];
    for (size_t i = 0; i < pilots.size(); ++i)
        values[i] = out[pilots[i].slot];
    const float floor = floor_margin * core::quantile(values, int(pilots.size()), 0.25);
    for (float& variance : out)
        variance = std::max(0.f, variance - floor);

    // What is beside the signal may be another station's, and never reach it.
    int telling = 0;
    for (const channel_estimate::pilot& each : pilots)
        if (out[each.slot] > telling_burst * channel.noise())
            values[telling++] = each.miss / out[each.slot];
    const float share = telling ? core::quantile(values, telling, 0.5) / float(M_LN2) : 1;
    for (float& variance : out)
        variance *= share;
}

} // namespace gr::dftcodes::modem
