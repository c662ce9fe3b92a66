#include "kernels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/multiply.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class D, class T>
HWY_INLINE void store_some(D d, hn::Vec<D> values, int count, T* out)
{
    if (count >= int(hn::Lanes(d))) {
        hn::StoreU(values, d, out);
    } else if (count > 0) {
#if HWY_MEM_OPS_MIGHT_FAULT
        T lanes[max_bytes / sizeof(T)];
        hn::StoreU(values, d, lanes);
        std::copy_n(lanes, count, out);
#else
        hn::BlendedStore(values, hn::FirstN(d, count), d, out);
#endif
    }
}

// Keeps a tile of sums in registers. Each sum runs over the rows in order whatever the tile, so
// the result does not depend on how words are grouped.
template <int Words, int Vectors, class T>
HWY_INLINE void multiply_tile(const T* in, int in_stride, matrix_view<T> matrix, int first, T* out)
{
    const hn::CappedTag<T, max_bytes / sizeof(T)> d;
    const int lanes = hn::Lanes(d);
    hn::Vec<decltype(d)> sums[Words][Vectors];
#pragma GCC unroll 16
    for (int i = 0; i < Words * Vectors; ++i)
        sums[i / Vectors][i % Vectors] = hn::Zero(d);
    const T* row = matrix.data + first;
    for (int r = 0; r < matrix.rows; ++r, row += matrix.stride) {
#pragma GCC unroll 16
        for (int i = 0; i < Words * Vectors; ++i) {
            auto& sum = sums[i / Vectors][i % Vectors];
            sum = hn::MulAdd(hn::Set(d, in[i / Vectors * in_stride + r]),
                             hn::LoadU(d, row + i % Vectors * lanes), sum);
        }
    }
#pragma GCC unroll 16
    for (int i = 0; i < Words * Vectors; ++i) {
        const int column = first + i % Vectors * lanes;
        store_some(d, sums[i / Vectors][i % Vectors], matrix.columns - column,
                   out + i / Vectors * matrix.columns + column);
    }
}

template <int Words, int Vectors, class T>
HWY_INLINE void multiply_words(const T* in, int in_stride, matrix_view<T> matrix, T* out)
{
    const int lanes = hn::Lanes(hn::CappedTag<T, max_bytes / sizeof(T)>());
    int column = 0;
    for (; column + (Vectors - 1) * lanes < matrix.columns; column += Vectors * lanes)
        multiply_tile<Words, Vectors>(in, in_stride, matrix, column, out);
    for (; column < matrix.columns; column += lanes)
        multiply_tile<Words, 1>(in, in_stride, matrix, column, out);
}

template <class T>
HWY_INLINE void multiply_all(const T* in, int in_stride, size_t words, matrix_view<T> matrix,
                             T* out)
{
    size_t w = 0;
    for (; w + 4 <= words; w += 4)
        multiply_words<4, 2>(in + w * in_stride, in_stride, matrix, out + w * matrix.columns);
    for (; w < words; ++w)
        multiply_words<1, 4>(in + w * in_stride, in_stride, matrix, out + w * matrix.columns);
}

void multiply_floats(const float* in, int in_stride, size_t words, matrix_view<float> matrix,
                     float* out)
{
    multiply_all(in, in_stride, words, matrix, out);
}

void multiply_doubles(const double* in, int in_stride, size_t words, matrix_view<double> matrix,
                      double* out)
{
    multiply_all(in, in_stride, words, matrix, out);
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(multiply_floats);
HWY_EXPORT(multiply_doubles);

void multiply(const float* in, int in_stride, size_t words, matrix_view<float> matrix, float* out)
{
    HWY_DYNAMIC_DISPATCH(multiply_floats)(in, in_stride, words, matrix, out);
}

void multiply(const double* in, int in_stride, size_t words, matrix_view<double> matrix,
              double* out)
{
    HWY_DYNAMIC_DISPATCH(multiply_doubles)(in, in_stride, words, matrix, out);
}

} // namespace gr::dftcodes::core::simd
#endif
