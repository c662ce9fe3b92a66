#include "frame.h"

namespace gr::dftcodes::repair {
namespace {

// Whitening smears the middle of a frame into its ends, so they are never as quiet as the window.
constexpr double least_level = 0.02;

} // namespace

const frame_window& window()
{
    static const frame_window made = [] {
        frame_window hann;
        for (int i = 0; i < frame_size; ++i) {
            const double weight = std::pow(std::sin(M_PI * i / frame_size), 2);
            hann.weights[i] = float(weight);
            hann.levels[i] = float(least_level + weight * weight * 8 / 3);
        }
        return hann;
    }();
    return made;
}

void smooth(const per_frame<float>& in, int reach, per_frame<float>& out)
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
