#include "tuner.h"

#include <gnuradio/filter/firdes.h>

namespace gr::dftcodes::modem {
namespace {

constexpr int tuner_room = 4096;
constexpr double stopband_db = 70, stopband_beta = 6.76;
// Of the lower rate. The band is kept wide for a carrier that is far off, and more so where it is
// all that the radio gives.
constexpr double usual_passband = 0.42, whole_passband = 0.475;
// In samples a symbol. A radio with more has room for a carrier that 4 would lose.
constexpr double wide_rate = 4.3;
// In cycles a symbol: at the usual rate, 150 kHz, or an RTL-SDR's 100 ppm at 1.5 GHz.
constexpr double max_reach = 2.5;
// The search knows a signal by a quieter band beside it, even where no carrier could lie.
constexpr double min_reach = 0.5;
// Rounding an instant to one of these leaves an error of under -70 dB.
constexpr int tuner_phases = 512;
// Beyond this a filter's sum could overflow.
constexpr float largest_part = 1e30f;

//! The edges are in cycles an input sample.
core::polyphase_filter low_pass(double passed, double stopped, int phases)
{
    return {gr::filter::firdes::low_pass_2(phases, phases, (passed + stopped) / 2, stopped - passed,
                                           stopband_db, gr::fft::window::WIN_KAISER, stopband_beta),
            phases};
}

} // namespace

tuner::tuner(const link_tuning& tuning)
    : d_rate(tuning.rate()),
      d_oversampling(d_rate > wide_rate * tuning.symbol_rate ? 2 * pulse_oversampling
                                                             : pulse_oversampling),
      d_oscillator(-tuning.offset / d_rate)
{
    // A short filter takes out a whole factor, and leaves two to four for the sharp one.
    const double ratio = d_rate / (d_oversampling * tuning.symbol_rate);
    const int factor = std::max(1, int(ratio / 2));
    const double rest = ratio / factor;
    if (factor > 1)
        d_stages.emplace_back(low_pass(0.5 / ratio, 1.0 / factor - 0.5 / ratio, 1), factor,
                              tuner_room);
    const double passband = ratio < 1 ? whole_passband : usual_passband;
    const double narrower = std::min(1.0, 1 / rest);
    d_stages.emplace_back(
        ratio == 1 ? core::polyphase_filter()
                   : low_pass(passband * narrower, (1 - passband) * narrower, tuner_phases),
        rest, tuner_room);
    // Unfiltered samples wrap around, and lose nothing at any carrier.
    const double band =
        ratio == 1 ? d_oversampling / 2.0 : passband * d_oversampling * std::min(ratio, 1.0) - 0.5;
    d_reach = std::clamp(band, min_reach, max_reach);
    d_lag = d_stages.front().reach() + factor * d_stages.back().reach();
}

void tuner::restart()
{
    d_oscillator.restart();
    for (core::resampler& stage : d_stages)
        stage.restart();
}

int tuner::push(const sample* in, int count)
{
    count = std::min(count, d_stages.front().room());
    sample* taken = d_stages.front().append(count);
    const auto* parts = reinterpret_cast<const float*>(in);
    auto* kept = reinterpret_cast<float*>(taken);
    if (!in)
        std::fill_n(taken, count, 0);
    for (int i = 0; in && i < 2 * count; ++i)
        kept[i] = std::abs(parts[i]) < largest_part ? parts[i] : 0;
    d_oscillator.mix(taken, count, taken);
    return count;
}

int tuner::pull(sample* out, int most)
{
    core::resampler &first = d_stages.front(), &last = d_stages.back();
    int given = last.pull(out, most);
    while (given < most && !first.is_empty()) {
        sample between[256];
        const int count = first.pull(between, std::size(between));
        std::copy_n(between, count, last.append(count));
        given += last.pull(out + given, most - given);
    }
    return given;
}

} // namespace gr::dftcodes::modem
