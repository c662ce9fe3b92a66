// The Highway kernels of the modem's filters. VOLK's take one output a call, and round differently
// from one address to the next.
#pragma once

#include <complex>

namespace gr::dftcodes::core::simd {

struct factors {
    const float *left, *right;
};

//! The dot product of each pair of vectors, whose `width` is a padded count. The even terms add up
//! to the real part and the odd to the imaginary, so taps given twice each filter complex samples.
void dot_products(const factors* pairs, int count, int width, std::complex<float>* out);

//! out += weight * in, where 2 * count is a padded count.
void add_scaled(const std::complex<float>* in, std::complex<float> weight, int count,
                std::complex<float>* out);

} // namespace gr::dftcodes::core::simd
