#include "screen.h"

namespace gr::dftcodes::repair {
namespace {

// In samples: the widest gap within an event, how far its own remains reach, and the stretch on
// each side that is its background.
constexpr int widest_gap = 8, margin = 4, side = 32;
// A mean over one side errs by 18%, or 25% if real, so only what it has beyond that counts.
constexpr float side_doubt = 1.3f;
// An edge leaves a good share of itself unexplained, and an impulse no more than noise.
constexpr float max_remains = 0.05f, noise_deviations = 3;

float sum_over(const per_frame<float>& powers, int first, int count)
{
    float sum = 0;
    for (int i = first; i < first + count; ++i)
        sum += powers[i & (frame_size - 1)];
    return sum;
}

} // namespace

event::event(atom* start, atom* limit, int fine) : first(start), end(start + 1)
{
    while (end != limit && end->place - end[-1].place <= widest_gap * fine)
        ++end;
    first_sample = first->place / fine;
    last_sample = (end[-1].place + fine - 1) / fine;
}

bool is_impulse(const event& found, const pursuit& fit, const per_frame<float>& whitened,
                const stream_kind& kind, float threshold, bool was_clipped)
{
    const int atoms = int(found.end - found.first),
              length = found.last_sample - found.first_sample + 1;
    if (length > kind.longest_burst)
        return false;
    const float before = sum_over(whitened, found.first_sample - margin - side, side) / side;
    const float after = sum_over(whitened, found.last_sample + 1 + margin, side) / side;
    const float level =
        std::max(fit.level_at(found.first_sample), std::max(before, after) / side_doubt);
    const double explained = fit.energy_of(found.first, found.end);
    if (explained < level * (threshold + kind.per_atom * (atoms - 1)))
        return false;
    const int span = length + 2 * margin;
    const float noise = level * (span + noise_deviations * std::sqrt(float(span)));
    return was_clipped ||
           sum_over(whitened, found.first_sample - margin, span) < noise + max_remains * explained;
}

} // namespace gr::dftcodes::repair
