#include "matched_filter.h"

namespace gr::dftcodes::modem {
namespace {

// Rounding an instant to one of these leaves an error of -71 dB.
constexpr int phases_per_symbol = 2048;
// The longest frame that is read whole, over the usual one.
constexpr double slowest_clock = 1.01;

//! The pulse, less copies of it that cancel the interference which its cut tails cause.
const std::vector<float>& receive_pulse()
{
    static const std::vector<float> made = [] {
        const std::vector<float>& pulse = layout().pulse;
        constexpr int step = pulse_oversampling, extra = 4 * step;
        const int size = int(pulse.size());
        std::vector<float> taps(size + 2 * extra);
        for (int lag = -size / step * step; lag < size; lag += step) {
            double overlap = 0;
            for (int i = std::max(0, lag); i < std::min(size, size + lag); ++i)
                overlap += pulse[i] * pulse[i - lag] / step;
            for (int i = 0; i < size; ++i)
                if (const size_t at = i + extra + lag; at < taps.size())
                    taps[at] += float(pulse[i] * (lag ? -overlap : 1));
        }
        return core::upsampled(taps, phases_per_symbol / step);
    }();
    return made;
}

} // namespace

matched_filter::matched_filter(int oversampling)
    : d_oversampling(oversampling), d_filter(receive_pulse(), phases_per_symbol / oversampling),
      d_segment(size_t((frame_rows * slowest_clock + 2 * slack) * oversampling) +
                2 * d_filter.reach()),
      d_mixed(d_segment.size()), d_scratch(d_segment.size())
{
}

double matched_filter::end_of(const frame_place& place) const
{
    return place.time_of(frame_symbols + margin) + slack +
           double(d_filter.reach()) / d_oversampling;
}

bool matched_filter::load(const history& samples, const frame_place& place)
{
    d_first = int64_t((place.time_of(-margin) - slack) * d_oversampling) - d_filter.reach();
    d_count = std::min(int(d_segment.size()), int(end_of(place) * d_oversampling - d_first));
    d_is_mixed = false;
    if (!samples.read(d_first, d_count, d_segment.data()))
        return false;
    for (int i = 0; place.is_inverted && i < d_count; ++i)
        d_segment[i] = std::conj(d_segment[i]);
    return true;
}

const per_row<sample>& matched_filter::read(const frame_place& place)
{
    if (d_is_mixed && place.frequency == d_place.frequency && place.start == d_place.start &&
        place.clock == d_place.clock)
        return d_rows;
    if (!d_is_mixed || place.frequency != d_place.frequency) {
        d_oscillator.set_frequency(-place.frequency / d_oversampling);
        d_oscillator.restart();
        d_oscillator.mix(d_segment.data(), d_count, d_mixed.data());
        d_is_mixed = true;
    }
    d_place = place;
    d_filter.read(d_mixed.data(), frame_rows, [&](int i) { return position_of(i); }, d_rows.data());
    return d_rows;
}

void matched_filter::read_image(sample* out)
{
    if (2 * std::abs(d_place.frequency) > 1 + rolloff)
        return;
    Eigen::ArrayXcf::Map(d_scratch.data(), d_count) =
        Eigen::ArrayXcf::Map(d_segment.data(), d_count).conjugate();
    d_oscillator.restart();
    d_oscillator.mix(d_scratch.data(), d_count, d_scratch.data());
    d_filter.read(d_scratch.data(), frame_rows, [&](int i) { return position_of(i); }, out);
}

} // namespace gr::dftcodes::modem
