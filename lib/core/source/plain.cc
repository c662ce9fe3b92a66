#include "plain.h"

#include <algorithm>
#include <cfloat>

namespace gr::dftcodes::source {
namespace {

constexpr int steps_per_octave = 16;
constexpr int unit_gain = 2048;

double level_of(int gain)
{
    return gain ? std::exp2(double(gain - unit_gain) / steps_per_octave) : 0;
}

} // namespace

int encode_plain(const float* samples, int count, const message_shape& shape,
                 std::complex<float>* message)
{
    const auto at = [&](int i) {
        return i < count && std::isfinite(samples[i]) ? samples[i] : 0.0;
    };
    double total = 0;
    for (int i = 0; i < count; ++i)
        total += at(i) * at(i);
    const double steps = steps_per_octave * std::log2(2 * total / shape.capacity()) / 2;
    const int gain = int(std::clamp(unit_gain + std::nearbyint(steps), 0.0, 2.0 * unit_gain - 1));
    const double scale = gain ? 1 / level_of(gain) : 0;
    for (int i = 0; i < shape.capacity(); ++i)
        reinterpret_cast<float*>(message)[shape.place_of(i)] =
            float(at(i) * shape.signs[i] * scale);
    return gain;
}

void decode_plain(const std::complex<float>* message, int gain, const message_shape& shape,
                  float* samples)
{
    const double level = level_of(gain);
    for (int i = 0; i < shape.capacity(); ++i) {
        const double value = reinterpret_cast<const float*>(message)[shape.place_of(i)] * level;
        samples[i] = float(std::clamp<double>(value * shape.signs[i], -FLT_MAX, FLT_MAX));
    }
}

} // namespace gr::dftcodes::source
