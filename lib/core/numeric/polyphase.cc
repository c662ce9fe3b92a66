#include "polyphase.h"

#include "simd/kernels.h"

#include <gnuradio/fft/window.h>

#include <algorithm>

namespace gr::dftcodes::core {

std::vector<float> upsampled(const std::vector<float>& taps, int factor)
{
    // A windowed sinc that is true to -80 dB on the pulse's band.
    constexpr int half_span = 6;
    constexpr double beta = 9;
    std::vector<float> kernel = gr::fft::window::kaiser(2 * half_span * factor + 1, beta);
    for (size_t i = 0; i < kernel.size(); ++i)
        if (const double angle = M_PI * (double(i) / factor - half_span); angle != 0)
            kernel[i] *= float(std::sin(angle) / angle);
    std::vector<float> fine((taps.size() - 1) * factor + kernel.size());
    for (size_t i = 0; i < taps.size(); ++i)
        for (size_t j = 0; j < kernel.size(); ++j)
            fine[i * factor + j] += taps[i] * kernel[j];
    return fine;
}

polyphase_filter::polyphase_filter(const std::vector<float>& prototype, int phases)
    : d_phases(phases),
      d_length(simd::padded<sample>(2 * (int(prototype.size()) / 2 / phases + 1))),
      d_taps(size_t(phases) * 2 * d_length)
{
    const int size = int(prototype.size());
    for (int phase = 0; phase < phases; ++phase)
        for (int i = 0; i < d_length; ++i)
            if (const int tap = size / 2 + phase - (i - (d_length - 1) / 2) * phases;
                tap >= 0 && tap < size)
                std::fill_n(&d_taps[2 * (size_t(phase) * d_length + i)], 2, prototype[tap]);
}

resampler::resampler(polyphase_filter filter, double step, int room, int delay)
    : d_filter(std::move(filter)), d_step(step), d_delay(delay),
      d_held(room + 2 * reach() + delay + 1)
{
    restart();
}

void resampler::restart()
{
    d_count = reach() + d_delay;
    std::fill_n(d_held.begin(), d_count, 0);
    d_dropped = d_given = 0;
    find_next();
}

double resampler::position_of(int64_t output) const
{
    return double(output) * d_step - double(d_dropped - reach());
}

sample* resampler::append(int count)
{
    if (d_count + count > int(d_held.size())) {
        const int unneeded = int(d_next) - reach();
        std::copy(d_held.begin() + unneeded, d_held.begin() + d_count, d_held.begin());
        d_count -= unneeded;
        d_dropped += unneeded;
        find_next();
    }
    d_count += count;
    return &d_held[d_count - count];
}

int resampler::pull(sample* out, int most)
{
    // Rounding may put the estimate one off either way.
    int given = int(std::clamp<double>((d_count - reach() - d_next) / d_step + 2, 0, most));
    while (given > 0 && position_of(d_given + given - 1) + reach() >= d_count)
        --given;
    if (d_filter.is_identity())
        std::copy_n(&d_held[int(d_next)], given, out);
    else
        d_filter.read(d_held.data(), given, [&](int i) { return position_of(d_given + i); }, out);
    d_given += given;
    find_next();
    return given;
}

} // namespace gr::dftcodes::core
