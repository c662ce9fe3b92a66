#include "tones.h"

#include "core/numeric/quantile.h"

#include <volk/volk.h>

#include <numeric>

namespace gr::dftcodes::modem {
namespace {

// A line is judged against the spectrum beside it, in blocks of this many bins.
constexpr int floor_bins = 64;
// Over that floor. Noise or the signal itself reaches it in about one frame of 100,000.
constexpr float least_line = 22;

//! Zeros make up a third of it at least, so that a line between two bins loses under 1.6 dB.
int padded_size(int count)
{
    int size = floor_bins;
    while (2 * size < 3 * count)
        size *= 2;
    return size;
}

} // namespace

tone_canceller::tone_canceller(int longest)
    : d_fft(padded_size(longest), core::fft_direction::forward), d_tone(longest),
      d_powers(d_fft.size()), d_floors(d_fft.size() / floor_bins)
{
    d_found.reserve(max_tones);
}

std::pair<sample, sample> tone_canceller::measure(const sample* samples, int count,
                                                  double frequency)
{
    d_oscillator.generate(frequency, count, d_tone.data());
    sample sums[2];
    const int half = count / 2;
    for (int i = 0; i < 2; ++i)
        volk_32fc_x2_conjugate_dot_prod_32fc_u(&sums[i], samples + i * half, &d_tone[i * half],
                                               half);
    return {sums[0] / float(half), sums[1] / float(half)};
}

std::optional<double> tone_canceller::find(const sample* samples, int count)
{
    const int size = d_fft.size(), blocks = int(d_floors.size());
    std::fill(std::copy_n(samples, count, d_fft.in()), d_fft.in() + size, 0);
    const sample* spectrum = d_fft.run();
    std::transform(spectrum, spectrum + size, d_powers.begin(), [](sample x) { return power(x); });
    for (int block = 0; block < blocks; ++block)
        d_floors[block] =
            std::reduce(&d_powers[block * floor_bins], &d_powers[block * floor_bins] + floor_bins) /
            floor_bins;

    int best = -1;
    for (int block = 0; block < blocks; ++block) {
        const float* first = &d_powers[block * floor_bins];
        // The next blocks but one: a line at a block's edge spills into its neighbour.
        const float least = least_line * std::max(d_floors[(block + 2) % blocks],
                                                  d_floors[(block + blocks - 2) % blocks]);
        int lines = 0;
        for (int bin = 0; bin < floor_bins; ++bin)
            lines += first[bin] > least;
        if (lines == 0)
            continue;
        const float* peak = std::max_element(first, first + floor_bins);
        if (best < 0 || *peak > d_powers[best])
            best = int(peak - d_powers.data());
    }
    if (best < 0)
        return {};
    const auto size_at = [&](int bin) { return std::sqrt(d_powers[(bin + size) % size]); };
    const double rough =
        (best + core::vertex(size_at(best - 1), size_at(best), size_at(best + 1))) / size;
    const auto [early, late] = measure(samples, count, rough);
    return std::remainder(rough + std::arg(late * std::conj(early)) / (M_PI * count), 1.0);
}

void tone_canceller::cancel(sample* samples, int count)
{
    d_found.clear();
    while (d_found.size() < max_tones) {
        const std::optional<double> frequency = find(samples, count);
        if (!frequency)
            break;
        const auto [early, late] = measure(samples, count, *frequency);
        int live = 0;
        for (int i = 0; i < count; ++i)
            live += power(samples[i]) > 0;
        const sample amplitude = (early + late) * (0.5f * count / live);
        for (int i = 0; i < count; ++i)
            samples[i] -= float(power(samples[i]) > 0) * (amplitude * d_tone[i]);
        d_found.push_back({*frequency, amplitude});
    }
}

} // namespace gr::dftcodes::modem
