#include "lane_rotation.h"

#include <cmath>
#include <tuple>

namespace gr::dftcodes::source {
namespace {

constexpr int angle_steps = 1 << angle_bits;

template <class Action>
void for_each_pair(spectrum& frame, int stage, Action action)
{
    const int size = frame.blocks() * frame.stride(), distance = 1 << stage;
    for (int lane = 0; lane + distance < frame.lanes(); lane += 2 * distance) {
        double *first = frame.row(lane * frame.blocks()), *second = first + distance * size;
        for (int i = 0; i < size; ++i)
            action(first[i], second[i]);
    }
}

void rotate_stage(spectrum& frame, int stage, int angle)
{
    const double cosine = std::cos(M_PI * angle / angle_steps),
                 sine = std::sin(M_PI * angle / angle_steps);
    for_each_pair(frame, stage, [&](double& x, double& y) {
        std::tie(x, y) = std::pair(cosine * x + sine * y, cosine * y - sine * x);
    });
}

} // namespace

int rotation_stages(int lanes)
{
    int stages = 0;
    while (1 << stages < lanes)
        ++stages;
    return stages;
}

lane_angles decorrelate(spectrum& frame)
{
    lane_angles angles{};
    for (int stage = 0; stage < rotation_stages(frame.lanes()); ++stage) {
        double excess = 0, shared = 0;
        for_each_pair(frame, stage, [&](double x, double y) {
            excess += x * x - y * y;
            shared += 2 * x * y;
        });
        angles[stage] = int(std::lround(std::atan2(shared, excess) / (2 * M_PI) * angle_steps)) &
                        (angle_steps - 1);
        rotate_stage(frame, stage, angles[stage]);
    }
    return angles;
}

void rotate(spectrum& frame, const lane_angles& angles, bool back)
{
    const int stages = rotation_stages(frame.lanes());
    for (int i = 0; i < stages; ++i) {
        const int stage = back ? stages - 1 - i : i;
        rotate_stage(frame, stage, back ? -angles[stage] : angles[stage]);
    }
}

} // namespace gr::dftcodes::source
