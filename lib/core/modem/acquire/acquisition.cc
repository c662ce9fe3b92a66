#include "acquisition.h"

#include "core/numeric/polyphase.h"
#include "core/numeric/quantile.h"

#include <volk/volk.h>

namespace gr::dftcodes::modem {
namespace {

// The correlation keeps only the preamble's band, and so runs at two samples a symbol.
constexpr int band_bins = 2 * acquisition::window_symbols;
// A carrier halfway between two of those tried loses 1.6 dB.
constexpr int bins_per_shift = 2 * acquisition::window_symbols / (3 * preamble_symbols);
// Noise alone passes this in one window of three, which costs only time: a frame counts once its
// checksum is right. A preamble at an Es/N0 of 0 dB gives 28.
constexpr float least_match = 13;
// A band's power over that of the quietest fifth. Noise varies by 3%, and a signal at an Es/N0 of
// 0 dB adds 25% from the last quarter of a window alone.
constexpr double least_band_power = 1.13;
// Of the strongest band's power. A pulse's side lobes lie under it, and hold the preamble too.
constexpr double weakest_band = 2e-4;
// Over the samples' upper quartile. Limiting them there keeps a burst from outshining the preamble.
constexpr float max_size = 1.6f;
// Carriers this near, in bins, share one measure of the power over time, in a band that holds each.
constexpr int level_step = acquisition::window_symbols / 8,
              level_bins = 3 * acquisition::window_symbols / 2;
// Of the band's mean power. In deeper fades the measure is only what rings on from the rest.
constexpr double deepest_fade = 0.01;
// Peaks closer than this, in symbols, are the same preamble.
constexpr double same_peak = 2;

} // namespace

acquisition::acquisition(int oversampling, double reach)
    : d_oversampling(oversampling),
      d_forward(window_symbols * oversampling, core::fft_direction::forward),
      d_inverse(band_bins, core::fft_direction::inverse), d_tones(d_forward.size()),
      d_wrapped(2 * d_forward.size()), d_cumulative(d_wrapped.size() + 1),
      d_matches(2 * hop_symbols + 1), d_levels(d_matches)
{
    const int furthest = int(reach * window_symbols) / bins_per_shift;
    for (int i = -furthest; i <= furthest; ++i)
        d_shifts.push_back(i * bins_per_shift);
    d_band_powers.resize(d_shifts.size());
    d_found.reserve(max_candidates);
    make_templates();
}

void acquisition::make_templates()
{
    const std::vector<float> pulse =
        core::upsampled(layout().pulse, d_oversampling / pulse_oversampling);
    const int size = d_forward.size(), centre = int(pulse.size()) / 2;
    for (int t = 0; t < preamble_symbols * d_oversampling; ++t)
        for (int symbol = 0; symbol < preamble_symbols; ++symbol)
            if (const int lag = t - symbol * d_oversampling; std::abs(lag) <= centre)
                d_forward.in()[t] += layout().training[symbol] * pulse[centre + lag];
    const sample* spectrum = d_forward.run();
    float total = 0;
    for (int bin = 0; bin < size; ++bin)
        total += power(spectrum[bin]);
    for (int bin = -band_bins / 2; bin < band_bins / 2; ++bin) {
        const float scale = (2 * std::abs(bin) < (1 + rolloff) * window_symbols) / std::sqrt(total);
        d_templates[0].push_back(scale * std::conj(spectrum[(size + bin) % size]));
        d_templates[1].push_back(scale * spectrum[(size - bin) % size]);
    }
}

void acquisition::take_spectrum(const sample* spectrum)
{
    const int size = d_forward.size();
    std::copy_n(spectrum, size, d_wrapped.begin());
    std::copy_n(spectrum, size, d_wrapped.begin() + size);
    for (int i = 0; i < 2 * size; ++i)
        d_cumulative[i + 1] = d_cumulative[i] + power(d_wrapped[i]);
}

//! For each bin.
double acquisition::band_power(int shift, int width) const
{
    const int centre = d_forward.size() + shift;
    return (d_cumulative[centre + width / 2] - d_cumulative[centre - width / 2]) / width;
}

//! The power in that band under a preamble at each start, for each bin.
void acquisition::measure_levels(int shift)
{
    std::fill(std::copy_n(&d_wrapped[d_forward.size() + shift - level_bins / 2], level_bins,
                          d_inverse.in()),
              d_inverse.in() + band_bins, 0);
    const sample* heard = d_inverse.run();
    constexpr int length = 2 * preamble_symbols;
    double sum = core::energy(heard, length);
    d_mean_level = float(band_power(d_levels_shift = shift, level_bins));
    for (size_t i = 0; i < d_levels.size(); sum += power(heard[i + length]) - power(heard[i]), ++i)
        d_levels[i] = float(std::max(sum / (length * level_bins), deepest_fade * d_mean_level));
}

// Each match counts against the power under it, so that a faded preamble is found too.
acquisition::peak acquisition::correlate(int shift, bool is_inverted)
{
    if (std::abs(shift - d_levels_shift) > level_step / 2)
        measure_levels(shift + level_step / 2);
    const sample* band = &d_wrapped[d_forward.size() + shift - band_bins / 2];
    volk_32fc_x2_multiply_32fc(d_inverse.in(), band, d_templates[is_inverted].data(), band_bins);
    volk_32fc_magnitude_squared_32f(d_matches.data(), d_inverse.run(), d_matches.size());
    volk_32f_x2_divide_32f(d_matches.data(), d_matches.data(), d_levels.data(), d_matches.size());
    uint32_t best = 0;
    volk_32f_index_max_32u(&best, d_matches.data(), d_matches.size() - 1);
    const float* near = &d_matches[best];
    const double between =
        best ? core::vertex(std::sqrt(near[-1]), std::sqrt(near[0]), std::sqrt(near[1])) : 0;
    const double by_chance = std::max(band_power(shift, window_symbols),
                                      band_power(shift, int(window_symbols * (1 + rolloff))));
    const double frequency = double(is_inverted ? -shift : shift) / window_symbols;
    const float scale = float(std::min(1.0, d_mean_level / by_chance));
    return {scale * near[0], {(best + between) / 2, frequency, 1, is_inverted}};
}

void acquisition::keep_if_good(const peak& found)
{
    auto rival = std::find_if(d_best.begin(), d_best.end() - 1, [&](const peak& each) {
        return std::abs(each.place.start - found.place.start) < same_peak;
    });
    if (found.match <= rival->match)
        return;
    for (*rival = found; rival != d_best.begin() && rival->match > rival[-1].match; --rival)
        std::swap(*rival, rival[-1]);
}

const std::vector<frame_place>& acquisition::search(const history& samples, int64_t first)
{
    d_found.clear();
    const int size = d_forward.size();
    sample* window = d_forward.in();
    if (!samples.read(first * d_oversampling, size, window))
        return d_found;
    d_tones.cancel(window, size);
    const float limit = max_size * upper_quartile(window, size) + 1e-15f;
    for (int i = 0; i < size; ++i)
        window[i] /= std::sqrt(std::max(power(window[i]), limit * limit));
    // Bursts spoil a tone's estimate, and what is left would pass for a signal's band.
    if (!d_tones.cancelled().empty())
        d_tones.cancel(window, size);
    take_spectrum(d_forward.run());

    d_best = {};
    d_levels_shift = -size;
    for (size_t i = 0; i < d_shifts.size(); ++i)
        d_band_powers[i] = band_power(d_shifts[i], window_symbols);
    const double floor = core::quantile(d_band_powers.data(), int(d_shifts.size()), 0.2);
    const double least =
        std::max(least_band_power * floor,
                 weakest_band * *std::max_element(d_band_powers.begin(), d_band_powers.end()));
    for (int shift : d_shifts)
        if (band_power(shift, window_symbols) > least)
            for (bool is_inverted : {false, true})
                keep_if_good(correlate(shift, is_inverted));
    for (peak& each : d_best) {
        each.place.start += double(first);
        if (each.match > least_match)
            d_found.push_back(each.place);
    }
    return d_found;
}

} // namespace gr::dftcodes::modem
