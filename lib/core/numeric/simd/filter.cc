#include "filter.h"

#include "kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/filter.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR

void dot_parts(const factors* pairs, int count, int width, float* out)
{
    for (int i = 0; i < count; ++i, out += 2) {
        out[0] = out[1] = 0;
        for (int j = 0; j < width; ++j)
            out[j % 2] += pairs[i].left[j] * pairs[i].right[j];
    }
}

void add_parts(const float* in, int step, const float* weights, int terms, int width, float* out)
{
    for (int k = 0; k < terms; ++k, in += step, weights += 2)
        for (int j = 0; j < width; ++j)
            out[j] += weights[0] * in[j] + (j % 2 ? weights[1] : -weights[1]) * in[j ^ 1];
}

void multiply_parts(const float* left, const float* right, std::complex<float> factor,
                    const float* plus, int width, float* out)
{
    for (int j = 0; j < width; j += 2) {
        const std::complex<float> product =
            std::complex(left[j], left[j + 1]) * (std::complex(right[j], right[j + 1]) * factor);
        out[j] = product.real() + (plus ? plus[j] : 0);
        out[j + 1] = product.imag() + (plus ? plus[j + 1] : 0);
    }
}

#else

using widest = hn::CappedTag<float, max_bytes / sizeof(float)>;

template <class D>
HWY_INLINE void store_even_and_odd_sums(D d, hn::Vec<D> sums, float* out)
{
    if constexpr (hn::MaxLanes(D()) == 2) {
        hn::StoreU(sums, d, out);
    } else {
        const hn::Half<D> half;
        store_even_and_odd_sums(half, hn::Add(hn::LowerHalf(half, sums), hn::UpperHalf(half, sums)),
                                out);
    }
}

// Four at a time hide each other's latency. Each is summed alike wherever it stands.
void dot_parts(const factors* pairs, int count, int width, float* out)
{
    const widest d;
    const auto add = [&](const factors& pair, int j, auto sum) HWY_ATTR {
        return hn::MulAdd(hn::LoadU(d, pair.left + j), hn::LoadU(d, pair.right + j), sum);
    };
    for (int i = 0; i < count; i += 4) {
        const int b = HWY_MIN(i + 1, count - 1), c = HWY_MIN(i + 2, count - 1),
                  e = HWY_MIN(i + 3, count - 1);
        auto first = hn::Zero(d), second = first, third = first, fourth = first;
        for (int j = 0; j < width; j += hn::Lanes(d)) {
            first = add(pairs[i], j, first);
            second = add(pairs[b], j, second);
            third = add(pairs[c], j, third);
            fourth = add(pairs[e], j, fourth);
        }
        store_even_and_odd_sums(d, first, out + 2 * i);
        store_even_and_odd_sums(d, second, out + 2 * b);
        store_even_and_odd_sums(d, third, out + 2 * c);
        store_even_and_odd_sums(d, fourth, out + 2 * e);
    }
}

void add_parts(const float* in, int step, const float* weights, int terms, int width, float* out)
{
    const widest d;
    const auto signs = hn::OddEven(hn::Set(d, 1), hn::Set(d, -1));
    for (int j = 0; j < width; j += hn::Lanes(d)) {
        auto straight = hn::LoadU(d, out + j), crossed = hn::Zero(d);
        for (int k = 0; k < terms; ++k) {
            const auto parts = hn::LoadU(d, in + k * step + j);
            straight = hn::MulAdd(hn::Set(d, weights[2 * k]), parts, straight);
            crossed = hn::MulAdd(hn::Set(d, weights[2 * k + 1]), parts, crossed);
        }
        hn::StoreU(hn::MulAdd(signs, hn::Reverse2(d, crossed), straight), d, out + j);
    }
}

template <class D>
HWY_INLINE int multiply_from(D d, int j, const float* left, const float* right,
                             std::complex<float> factor, const float* plus, int width, float* out)
{
    const auto signs = hn::OddEven(hn::Set(d, 1), hn::Set(d, -1));
    const auto times = [&](auto x, auto re, auto im, auto sum) HWY_ATTR {
        return hn::MulAdd(x, re, hn::MulAdd(hn::Reverse2(d, x), hn::Mul(signs, im), sum));
    };
    for (; j + int(hn::Lanes(d)) <= width; j += hn::Lanes(d)) {
        const auto scaled = times(hn::LoadU(d, right + j), hn::Set(d, factor.real()),
                                  hn::Set(d, factor.imag()), hn::Zero(d));
        hn::StoreU(times(hn::LoadU(d, left + j), hn::DupEven(scaled), hn::DupOdd(scaled),
                         plus ? hn::LoadU(d, plus + j) : hn::Zero(d)),
                   d, out + j);
    }
    return j;
}

void multiply_parts(const float* left, const float* right, std::complex<float> factor,
                    const float* plus, int width, float* out)
{
    const int done = multiply_from(widest(), 0, left, right, factor, plus, width, out);
    multiply_from(hn::CappedTag<float, 2>(), done, left, right, factor, plus, width, out);
}

#endif

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(dot_parts);
HWY_EXPORT(add_parts);
HWY_EXPORT(multiply_parts);

void dot_products(const factors* pairs, int count, int width, std::complex<float>* out)
{
    HWY_DYNAMIC_DISPATCH(dot_parts)(pairs, count, width, reinterpret_cast<float*>(out));
}

void add_scaled(const std::complex<float>* in, int step, const std::complex<float>* weights,
                int terms, int count, std::complex<float>* out)
{
    HWY_DYNAMIC_DISPATCH(add_parts)
    (reinterpret_cast<const float*>(in), 2 * step, reinterpret_cast<const float*>(weights), terms,
     2 * count, reinterpret_cast<float*>(out));
}

void multiply_terms(const std::complex<float>* left, const std::complex<float>* right,
                    std::complex<float> factor, const std::complex<float>* plus, int count,
                    std::complex<float>* out)
{
    HWY_DYNAMIC_DISPATCH(multiply_parts)
    (reinterpret_cast<const float*>(left), reinterpret_cast<const float*>(right), factor,
     reinterpret_cast<const float*>(plus), 2 * count, reinterpret_cast<float*>(out));
}

} // namespace gr::dftcodes::core::simd
#endif
