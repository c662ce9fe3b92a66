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
// Over the lower quartile of the power beside the signal. Plain noise seldom passes it.
constexpr float floor_margin = 4;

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

void burst_detector::measure(const matched_filter& filter, per_row<float>& out)
{
    const int reach = int(d_weights.size()) / 2, step = filter.oversampling() / pulse_oversampling;
    const auto start_of = [&](int row) { return int(filter.position_of(row) + 0.5) - reach; };
    const int first = start_of(0);
    const int count = (start_of(frame_rows - 1) + 2 * reach - first + step - 1) / step;
    d_beside.read(filter.mixed(), count, [=](int i) { return first + i * step; }, d_outside.data());
    for (int held = 0; held < step; ++held)
        for (int i = 0; i < count; ++i)
            d_powers[first + i * step + held] = power(d_outside[i]);

    core::simd::factors pairs[frame_rows];
    for (int row = 0; row < frame_rows; ++row)
        pairs[row] = {&d_powers[start_of(row)], d_weights.data()};
    core::simd::dot_products(pairs, frame_rows, 2 * reach, d_outside.data());
    for (int row = 0; row < frame_rows; ++row)
        out[row] = d_outside[row].real() + d_outside[row].imag();
    float some[known_symbols];
    for (int i = 0; i < known_symbols; ++i)
        some[i] = out[i * frame_rows / known_symbols];
    const float floor = floor_margin * core::quantile(some, known_symbols, 0.25);
    out = (out - floor).max(0.f);
}

} // namespace gr::dftcodes::modem
