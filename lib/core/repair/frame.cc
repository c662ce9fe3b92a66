#include "frame.h"

#include "core/numeric/quantile.h"

namespace gr::dftcodes::repair {
namespace {

// Whitening smears the middle of a frame into its ends, so they are never as quiet as the window.
constexpr double least_level = 0.02;
// In samples. The window is then over 0.3 wherever a frame counts.
constexpr int crossfade = 256;

template <int fine>
void peaks_among(const value* places, per_frame<float>& powers)
{
    float all[fine * frame_size];
    std::transform(places, places + fine * frame_size, all, power);
    for (int i = 0; i < frame_size; ++i) {
        float peak = all[fine * i];
        for (int j = 1; j < fine; ++j)
            peak = std::max(peak, all[fine * i + j]);
        powers[i] = peak;
    }
}

} // namespace

const frame_window hann = [] {
    frame_window made;
    for (int i = 0; i < frame_size; ++i) {
        const double weight = std::pow(std::sin(M_PI * i / frame_size), 2);
        const double fade =
            std::clamp(0.5 + double(hop / 2 - std::abs(i - hop)) / crossfade, 0.0, 1.0);
        made.weights[i] = float(weight);
        made.joins[i] = fade > 0 ? float(std::pow(std::sin(M_PI / 2 * fade), 2) / weight) : 0;
        made.levels[i] = float(least_level + weight * weight * 8 / 3);
    }
    return made;
}();

DFTCODES_WIDE void peak_powers(const value* places, int fine, per_frame<float>& powers)
{
    fine == 1   ? peaks_among<1>(places, powers)
    : fine == 2 ? peaks_among<2>(places, powers)
                : peaks_among<4>(places, powers);
}

float quantile_of(const per_frame<float>& smooth_bins, double share)
{
    constexpr int step = 16;
    float some[frame_size / step];
    for (int i = 0; i < frame_size / step; ++i)
        some[i] = smooth_bins[i * step];
    return core::quantile(some, frame_size / step, share);
}

DFTCODES_WIDE void smooth(const per_frame<float>& in, int reach, per_frame<float>& out)
{
    // Sums of powers of two need no subtraction, which would lose a quiet bin beside a loud one.
    constexpr int max_reach = 32;
    float sums[frame_size + 2 * max_reach];
    std::copy(in.end() - reach, in.end(), sums);
    std::copy_n(in.begin(), reach, std::copy(in.begin(), in.end(), sums + reach));
    out.fill(0);
    const int count = 2 * reach + 1;
    for (int width = 1, taken = 0; taken < count; width *= 2) {
        if (count & width) {
            for (int i = 0; i < frame_size; ++i)
                out[i] += sums[taken + i] * (1.f / count);
            taken += width;
        }
        for (int i = 0; taken < count && i + 2 * width < frame_size + count; ++i)
            sums[i] += sums[i + width];
    }
}

place_transform::place_transform(int fine)
    : d_inverse(fine * frame_size, core::fft_direction::inverse),
      d_forward(fine * frame_size, core::fft_direction::forward)
{
}

value* place_transform::blank_places()
{
    std::fill_n(d_forward.in(), places(), 0);
    return d_forward.in();
}

void place_transform::to_bins(per_frame<value>& bins)
{
    const value* all = d_forward.run();
    std::copy_n(all, hop, bins.begin());
    std::copy_n(all + places() - hop, hop, bins.begin() + hop);
}

} // namespace gr::dftcodes::repair
