// The Highway kernels. Each call runs on the instruction set chosen at run time.
//
// A "planar" vector is padded to `width` values; a complex one is `width` real parts followed by
// `width` imaginary parts.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace gr::dftcodes::core::simd {

//! Bytes in the widest vector. Padding to it suits every instruction set.
inline constexpr int max_bytes = 64;

template <class T>
constexpr int padded(int count)
{
    constexpr int lanes = max_bytes / sizeof(T);
    return (count + lanes - 1) / lanes * lanes;
}

//! Words that are decoded together.
inline constexpr int batch = max_bytes / sizeof(double);

template <class T>
struct matrix_view {
    const T* data;
    int rows;
    int columns;
    int stride; //!< a padded count, with zeros beyond `columns`
};

//! out[w] = in[w] * matrix for each of `words` row vectors, which start `in_stride` apart.
void multiply(const float* in, int in_stride, size_t words, matrix_view<float> matrix, float* out);
void multiply(const double* in, int in_stride, size_t words, matrix_view<double> matrix,
              double* out);

//! The sum of squares.
float energy(const float* values, int count);
double energy(const double* values, int count);
//! The same for each of `words` vectors, one after the other.
void energies(const float* values, int count, int words, float* out);
void energies(const double* values, int count, int words, double* out);

void convert(const float* in, int count, double* out);
inline void convert(const double* in, int count, double* out) { std::copy_n(in, count, out); }

//! out = factor * in. Returns the sum of its squares, taken before any rounding to float.
double scale(const double* in, int count, double factor, float* out);
double scale(const double* in, int count, double factor, double* out);

//! out = the sum of weights[i] * vectors[i], all planar.
void combine(const double* const* vectors, const double* weights, int count, int width,
             double* out);
void combine(const double* const* vectors, const std::complex<double>* weights, int count,
             int width, double* out);

//! One rank-one step of the posterior search, and the score of every position after it.
struct rescore_step {
    int width;
    bool complex;
    //! The direction is combined from `count` vectors. The weights are complex if they are.
    const double* const* vectors;
    const double* weights;
    int count;
    double* direction;      //!< planar
    const double* match;    //!< planar
    const double* leverage; //!< real
    std::complex<double> match_weight;
    double leverage_weight;
    double* new_match;    //!< match + match_weight * direction
    double* new_leverage; //!< leverage + leverage_weight * |direction|^2
    //! With v = new_leverage + loading: scale * |new_match|^2 / v - log_weight * log(v) + offset.
    //! The logarithm is within 0.03, which is enough to rank positions. The last bits of each
    //! hold its position, so that no two are equal.
    double* gains;
    double loading, scale, log_weight, offset;
};

struct rescored {
    double best_gain;
    double least_leverage;
};

rescored rescore(const rescore_step& step);

//! Within 0.03: a positive double's bit pattern is nearly linear in its logarithm.
inline double rough_log(double x)
{
    int64_t bits;
    std::memcpy(&bits, &x, sizeof bits);
    return (double(bits) * 0x1p-52 + (0.043 - 1023)) * M_LN2;
}

inline constexpr uint64_t position_bits = 1023;

inline int position_of(double gain)
{
    uint64_t bits;
    std::memcpy(&bits, &gain, sizeof bits);
    return int(bits & position_bits);
}

//! The largest of the values under `bound`, or minus infinity; `width` is a padded count.
double largest_below(const double* values, int width, double bound);

//! 2 * pairs standard normal values from as many 31-bit integers; `pairs` is a padded count.
void box_muller(const int32_t* uniform, size_t pairs, float* out);

//! Mid-rise quantization to levels -half .. half - 1. Returns the number of overloads.
//! Either output may be null; `levels` gets the level plus half, or -1 for an erasure.
size_t quantize(const float* in, size_t count, float step, float half, float* values,
                float* levels);
size_t quantize(const double* in, size_t count, double step, double half, double* values,
                double* levels);

} // namespace gr::dftcodes::core::simd
