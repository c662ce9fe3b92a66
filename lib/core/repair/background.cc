#include "background.h"

#include "core/numeric/quantile.h"
#include "core/numeric/simd/inner_product.h"

namespace gr::dftcodes::repair {
namespace {

// White noise that is assumed: of the mean power and of the peak's, near a float's rounding.
constexpr double least_share = 1e-8, least_power = 1e-14;
// And of the power in the passband. A stop band tells nothing, and whitening it would
// only magnify every flaw in the response. A sound's quiet bands lie further down.
constexpr double complex_floor = 3e-3, real_floor = 4e-4;
constexpr int bands = 64;

double error_of(const background::filter& taps, const background::filter& lags)
{
    double error = taps.squaredNorm() * lags[0].real();
    for (int lag = 1; lag <= order; ++lag)
        error +=
            2 *
            (core::simd::inner_product(&taps[lag], &taps[0], order + 1 - lag) * lags[lag]).real();
    return error;
}

} // namespace

background::background(const stream_kind& kind)
    : d_taper(kind.taper), d_floor_share(kind.is_complex ? complex_floor : real_floor),
      d_forward(kind.size, core::fft_direction::forward),
      d_inverse(kind.size, core::fft_direction::inverse),
      d_ramp(Eigen::ArrayXf::LinSpaced(d_taper, 0, M_PI / 2).sin().square())
{
}

double background::fit(const sample* samples, span live)
{
    const int size = d_forward.size(), taper = std::min(d_taper, live.size() / 2);
    sample* windowed = d_forward.in();
    std::fill(std::copy_n(samples + live.first, live.size(), windowed), windowed + size, 0);
    for (int i = 0; i < taper; ++i) {
        const float weight = d_ramp[taper == d_taper ? i : i * d_taper / taper];
        windowed[i] *= weight;
        windowed[live.size() - 1 - i] *= weight;
    }
    // In double precision, or the quiet frequencies would be lost beside the loud.
    const sample* bins = d_forward.run();
    float powers[bands];
    core::cplx* spectrum = d_inverse.in();
    for (int band = 0, width = size / bands; band < bands; ++band) {
        for (int i = band * width; i < (band + 1) * width; ++i)
            spectrum[i] = power(bins[i]);
        powers[band] =
            Eigen::ArrayXf::Map(core::as_parts(bins + band * width), 2 * width).square().sum() /
            width;
    }
    const double floor = d_floor_share * core::quantile(powers, bands, passband_quantile) / size;
    filter lags = filter::Map(d_inverse.run()) / (double(size) * size);
    lags[0] = lags[0].real() * (1 + least_share) + least_power + floor;
    const double before = error_of(d_filter, lags);

    // Levinson's recursion.
    reset();
    double error = lags[0].real();
    filter mirrored;
    const filter reversed = lags.reverse().conjugate();
    for (int step = 1; step <= order; ++step) {
        const core::cplx reflection =
            -core::simd::inner_product(&reversed[order - step], &d_filter[0], step) / error;
        mirrored.head(step + 1) = d_filter.head(step + 1).reverse().conjugate();
        d_filter.head(step + 1) += reflection * mirrored.head(step + 1);
        error *= 1 - core::energy(reflection);
    }
    return before / error;
}

} // namespace gr::dftcodes::repair
