#include "rails.h"

#include <Eigen/Core>

namespace gr::dftcodes::repair {
namespace {

// In samples: the stretch on each flank, and how far off it starts, to be clear of the impulse.
constexpr int flank = 192, clearance = 16;
// Over the RMS of a sample there.
constexpr float least_crest = 2;

} // namespace

void rails::measure(const value* samples)
{
    // Only the new half, or each extreme would be seen twice.
    const Eigen::Map<const Eigen::ArrayXf> parts(reinterpret_cast<const float*>(samples + hop),
                                                 2 * hop);
    for (int lower : {0, 1}) {
        const float extreme = lower ? parts.minCoeff() : parts.maxCoeff(), size = std::abs(extreme);
        if (size > d_rails[lower])
            d_rails[lower] = size == d_latest[lower] || (parts == extreme).count() > 1 ? size : 0;
        d_latest[lower] = std::max(d_latest[lower], size);
    }
}

bool rails::is_lone_clip(const value* samples, int index) const
{
    const auto is_on_rail = [&](float part) {
        return part != 0 && (part == d_rails[0] || part == -d_rails[1]);
    };
    const value sample = samples[index];
    if (!is_on_rail(sample.real()) && !is_on_rail(sample.imag()))
        return false;
    const float rail = std::max(std::abs(sample.real()), std::abs(sample.imag()));
    for (int first : {index - clearance - flank, index + clearance}) {
        int loud = 0;
        for (int i = std::max(0, first); i < std::min(first + flank, frame_size); ++i)
            loud += power(samples[i] * (least_crest / rail)) > 1;
        if (loud > flank / 3)
            return false;
    }
    return true;
}

} // namespace gr::dftcodes::repair
