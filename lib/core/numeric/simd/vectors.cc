#include "kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/vectors.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using tag = hn::CappedTag<double, batch>;
using float_tag = hn::Rebind<float, tag>;

template <class T>
HWY_INLINE T sum_squares(const T* values, int count)
{
    const hn::CappedTag<T, max_bytes / sizeof(T)> d;
    const int lanes = hn::Lanes(d);
    auto even = hn::Zero(d), odd = even;
    int j = 0;
    for (; j + 2 * lanes <= count; j += 2 * lanes) {
        const auto x = hn::LoadU(d, values + j), y = hn::LoadU(d, values + j + lanes);
        even = hn::MulAdd(x, x, even);
        odd = hn::MulAdd(y, y, odd);
    }
    T sum = hn::GetLane(hn::SumOfLanes(d, hn::Add(even, odd)));
    for (; j < count; ++j)
        sum += values[j] * values[j];
    return sum;
}

float float_energy(const float* values, int count) { return sum_squares(values, count); }
double double_energy(const double* values, int count) { return sum_squares(values, count); }

void float_energies(const float* values, int count, int words, float* out)
{
    for (int w = 0; w < words; ++w)
        out[w] = sum_squares(values + w * count, count);
}

void double_energies(const double* values, int count, int words, double* out)
{
    for (int w = 0; w < words; ++w)
        out[w] = sum_squares(values + w * count, count);
}

void widen_floats(const float* in, int count, double* out)
{
    const tag d;
    const int lanes = hn::Lanes(d);
    int j = 0;
    for (; j + lanes <= count; j += lanes)
        hn::StoreU(hn::PromoteTo(d, hn::LoadU(float_tag(), in + j)), d, out + j);
    std::copy(in + j, in + count, out + j);
}

template <class T>
HWY_INLINE double scale_into(const double* in, int count, double factor, T* out)
{
    const tag d;
    const int lanes = hn::Lanes(d);
    auto sums = hn::Zero(d);
    int j = 0;
    for (; j + lanes <= count; j += lanes) {
        const auto value = hn::Mul(hn::LoadU(d, in + j), hn::Set(d, factor));
        sums = hn::MulAdd(value, value, sums);
        if constexpr (std::is_same_v<T, float>)
            hn::StoreU(hn::DemoteTo(float_tag(), value), float_tag(), out + j);
        else
            hn::StoreU(value, d, out + j);
    }
    double sum = hn::GetLane(hn::SumOfLanes(d, sums));
    for (; j < count; ++j) {
        const double value = factor * in[j];
        sum += value * value;
        out[j] = T(value);
    }
    return sum;
}

double scale_to_floats(const double* in, int count, double factor, float* out)
{
    return scale_into(in, count, factor, out);
}

double scale_to_doubles(const double* in, int count, double factor, double* out)
{
    return scale_into(in, count, factor, out);
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(float_energy);
HWY_EXPORT(double_energy);
HWY_EXPORT(float_energies);
HWY_EXPORT(double_energies);
HWY_EXPORT(widen_floats);
HWY_EXPORT(scale_to_floats);
HWY_EXPORT(scale_to_doubles);

float energy(const float* values, int count)
{
    return HWY_DYNAMIC_DISPATCH(float_energy)(values, count);
}

double energy(const double* values, int count)
{
    return HWY_DYNAMIC_DISPATCH(double_energy)(values, count);
}

void energies(const float* values, int count, int words, float* out)
{
    HWY_DYNAMIC_DISPATCH(float_energies)(values, count, words, out);
}

void energies(const double* values, int count, int words, double* out)
{
    HWY_DYNAMIC_DISPATCH(double_energies)(values, count, words, out);
}

void convert(const float* in, int count, double* out)
{
    HWY_DYNAMIC_DISPATCH(widen_floats)(in, count, out);
}

double scale(const double* in, int count, double factor, float* out)
{
    return HWY_DYNAMIC_DISPATCH(scale_to_floats)(in, count, factor, out);
}

double scale(const double* in, int count, double factor, double* out)
{
    return HWY_DYNAMIC_DISPATCH(scale_to_doubles)(in, count, factor, out);
}

} // namespace gr::dftcodes::core::simd
#endif
