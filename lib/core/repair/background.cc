#include "background.h"

#include <numeric>

namespace gr::dftcodes::repair {
namespace {

// In bins. The narrow mean is averaged over frames. The wide one, of this frame alone, is a floor
// under it, so that a signal which has just begun is not taken for impulses.
constexpr int narrow_reach = 4, wide_reach = 15;
constexpr float new_share = 0.3f;
// The past counts for at most this many times the present, so that a signal which has gone is
// forgotten.
constexpr float max_past = 4;
// Of the mean power: about the rounding of a float FFT.
constexpr float least_power = 1e-12f;
// After a greater step in level, the past says nothing, and would not fit a float.
constexpr double max_step = 1e6;

} // namespace

bool background::start(double unit)
{
    const double step = d_past_unit / unit;
    d_unit = unit;
    if (!(step < max_step && step > 1 / max_step)) {
        d_past_unit = 0;
        return false;
    }
    for (float& each : d_past)
        each *= float(step * step);
    d_past_unit = unit;
    invert(d_past);
    return true;
}

DFTCODES_WIDE void background::invert(const per_frame<float>& powers)
{
    const float floor = least_power * (1 + std::reduce(powers.begin(), powers.end()) / frame_size);
    for (int i = 0; i < frame_size; ++i)
        d_weights[i] = 1 / (powers[i] + floor);
}

DFTCODES_WIDE void background::fit(const per_frame<value>& rest)
{
    per_frame<float> powers;
    std::transform(rest.begin(), rest.end(), powers.begin(), power);
    smooth(powers, narrow_reach, d_blend);
    smooth(powers, wide_reach, powers);
    for (int i = 0; d_past_unit > 0 && i < frame_size; ++i)
        d_blend[i] += (1 - new_share) * (std::min(d_past[i], max_past * powers[i]) - d_blend[i]);
    for (int i = 0; i < frame_size; ++i)
        powers[i] = std::max(powers[i], d_blend[i]);
    invert(powers);
}

void background::commit()
{
    d_past = d_blend;
    d_past_unit = d_unit;
}

} // namespace gr::dftcodes::repair
