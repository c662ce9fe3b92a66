#include "acquisition.h"

#include "core/numeric/quantile.h"
#include "polyphase.h"

#include <volk/volk.h>

namespace gr::dftcodes::modem {
namespace {

// The correlation keeps only the preamble's band, and so runs at two samples a symbol.
constexpr int band_bins = 2 * acquisition::window_symbols;
// A carrier halfway between two of those tried loses 1.6 dB.
constexpr int bins_per_shift = 2 * acquisition::window_symbols / (3 * preamble_symbols);
// The share of the received energy that must match, at 4 samples a symbol. White noise reaches it
// in one window of twenty, which costs only time: a frame counts once its checksum is right.
constexpr float least_match = 0.08f;
// A band's power over the quietest one's. Noise varies by 3%, and a signal at an Es/N0 of 0 dB
// adds 25% from the last quarter of a window alone.
constexpr double least_band_power = 1.15;
// Peaks closer than this, in symbols, are the same preamble.
constexpr double same_peak = 2;

} // namespace

acquisition::acquisition(int oversampling)
    : d_oversampling(oversampling),
      d_forward(window_symbols * oversampling, core::fft_direction::forward),
      d_inverse(band_bins, core::fft_direction::inverse), d_wrapped(2 * d_forward.size()),
      d_cumulative(d_wrapped.size() + 1), d_matches(2 * hop_symbols + 1)
{
    const int size = d_forward.size();
    const int furthest = int((size - window_symbols * (1 + rolloff)) / 2) / bins_per_shift;
    for (int i = -furthest; i <= furthest; ++i)
        d_shifts.push_back(i * bins_per_shift);
    d_band_powers.resize(d_shifts.size());
    d_found.reserve(max_candidates);

    const std::vector<float> pulse = upsampled(layout().pulse, oversampling / pulse_oversampling);
    const int length = preamble_symbols * oversampling, centre = int(pulse.size()) / 2;
    float total = 0;
    for (int t = 0; t < length; ++t) {
        for (int symbol = 0; symbol < preamble_symbols; ++symbol)
            if (const int lag = t - symbol * oversampling; std::abs(lag) <= centre)
                d_forward.in()[t] += layout().training[symbol] * pulse[centre + lag];
        total += power(d_forward.in()[t]);
    }
    const sample* spectrum = d_forward.run();
    for (int bin = -band_bins / 2; bin < band_bins / 2; ++bin)
        d_template.push_back(std::conj(spectrum[(bin + size) % size]) /
                             (size * std::sqrt(total * length)));
}

void acquisition::measure_bands(const sample* spectrum)
{
    const int size = d_forward.size();
    std::copy_n(spectrum, size, d_wrapped.begin());
    std::copy_n(spectrum, size, d_wrapped.begin() + size);
    for (int i = 0; i < 2 * size; ++i)
        d_cumulative[i + 1] = d_cumulative[i] + power(d_wrapped[i]);
    for (size_t i = 0; i < d_shifts.size(); ++i)
        d_band_powers[i] = d_cumulative[size + d_shifts[i] + window_symbols / 2] -
                           d_cumulative[size + d_shifts[i] - window_symbols / 2];
}

acquisition::peak acquisition::correlate(const sample* band, int shift)
{
    volk_32fc_x2_multiply_32fc(d_inverse.in(), band, d_template.data(), band_bins);
    volk_32fc_magnitude_squared_32f(d_matches.data(), d_inverse.run(), d_matches.size());
    uint32_t best = 0;
    volk_32f_index_max_32u(&best, d_matches.data(), d_matches.size() - 1);
    const float* near = &d_matches[best];
    const double between =
        best ? core::vertex(std::sqrt(near[-1]), std::sqrt(near[0]), std::sqrt(near[1])) : 0;
    return {near[0], {(best + between) / 2, double(shift) / window_symbols}};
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
    // Equal magnitudes keep a burst from outshining the preamble, and make the gain irrelevant.
    for (int i = 0; i < size; ++i)
        window[i] *= 1 / std::sqrt(power(window[i]) + 1e-30f);
    measure_bands(d_forward.run());

    d_best = {};
    const double quietest = *std::min_element(d_band_powers.begin(), d_band_powers.end());
    for (size_t i = 0; i < d_shifts.size(); ++i)
        if (d_band_powers[i] > least_band_power * quietest)
            keep_if_good(correlate(&d_wrapped[size + d_shifts[i] - band_bins / 2], d_shifts[i]));
    for (peak& each : d_best) {
        each.place.start += double(first);
        if (each.match * d_oversampling > least_match * pulse_oversampling)
            d_found.push_back(each.place);
    }
    return d_found;
}

} // namespace gr::dftcodes::modem
