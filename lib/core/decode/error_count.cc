#include "error_count.h"

#include "core/decode/locators/trigonometric_syndrome.h"
#include "core/numeric/random.h"

#include <numeric>

namespace gr::dftcodes::core {
namespace {

std::vector<double> largest_noise_eigenvalues(const code::tables& code, int length)
{
    const int rows = hankel_svd::rows_for(length);
    const int batches =
        int(std::clamp(1e6 / std::pow(rows, 3), 2.0 + 2000 / (rows * rows), 5000.0));
    const int parts = code.complex ? 2 : 1;
    random_normals normals(1);
    hankel_svd svd(code, length);
    std::vector<double> noise(code.n * parts * simd::batch), largest;
    std::vector<cplx> syndromes(length * simd::batch);
    for (int batch = 0; batch < batches; ++batch) {
        std::generate(noise.begin(), noise.end(), [&] { return normals.next(); });
        code.spectrum.apply_top(2 * length, noise.data(), simd::batch, as_parts(syndromes.data()));
        for (int lane = 0; lane < simd::batch; ++lane)
            equalize_weights(code.frequencies, &syndromes[lane * length], length);
        svd.decompose(syndromes.data(), length, simd::batch, length, is_symmetric(code, length));
        for (int lane = 0; lane < simd::batch; ++lane)
            largest.push_back(svd.eigenvalue(lane, 0) / parts);
    }
    std::sort(largest.begin(), largest.end(), std::greater<>());
    return largest;
}

} // namespace

double calibrate_threshold(const code::tables& code, int length, double false_alarm)
{
    const std::vector<double> largest = largest_noise_eigenvalues(code, length);
    const size_t tail = std::min<size_t>(100, largest.size() / 2);
    const double expected = false_alarm * largest.size();
    if (expected >= tail)
        return largest[size_t(expected)];
    // Beyond the trials' reach the distribution falls off exponentially.
    const double mean = std::accumulate(largest.begin(), largest.begin() + tail, 0.0) / tail;
    return largest[tail] + (mean - largest[tail]) * std::log(tail / expected);
}

int count_by_singular_values(const hankel_svd& svd, int lane)
{
    const auto value = [&](int i) { return std::sqrt(svd.eigenvalue(lane, i - 1)); };
    // Without noise the last values are rounding, which must not count as a bend.
    const double last = std::max(value(svd.columns()), 1e-14 * value(1));
    for (int i = svd.columns() - 2; i >= 1; --i)
        if (value(i) > 2 * value(i + 1) - value(i + 2) + 6 * last)
            return i;
    return 0;
}

} // namespace gr::dftcodes::core
