#include "kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/quantize.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class D, class T>
HWY_INLINE size_t quantize_span(D d, const T* in, size_t begin, size_t end, T step, T half,
                                T* values, T* levels)
{
    size_t overloads = 0;
    for (size_t i = begin; i < end; i += hn::Lanes(d)) {
        const auto x = hn::LoadU(d, in + i);
        const auto finite = hn::IsFinite(x);
        const auto wanted = hn::Floor(hn::Div(hn::IfThenElseZero(finite, x), hn::Set(d, step)));
        const auto level = hn::Min(hn::Max(wanted, hn::Set(d, -half)), hn::Set(d, half - 1));
        overloads += hn::CountTrue(d, hn::Ne(level, wanted));
        const auto value = hn::Mul(hn::Add(level, hn::Set(d, T(0.5))), hn::Set(d, step));
        if (values)
            hn::StoreU(hn::IfThenElse(finite, value, hn::NaN(d)), d, values + i);
        if (levels)
            hn::StoreU(hn::IfThenElse(finite, hn::Add(level, hn::Set(d, half)), hn::Set(d, T(-1))),
                       d, levels + i);
    }
    return overloads;
}

template <class T>
HWY_INLINE size_t quantize_all(const T* in, size_t count, T step, T half, T* values, T* levels)
{
    const hn::ScalableTag<T> d;
    const size_t whole = count - count % hn::Lanes(d);
    return quantize_span(d, in, 0, whole, step, half, values, levels) +
           quantize_span(hn::CappedTag<T, 1>(), in, whole, count, step, half, values, levels);
}

size_t quantize_floats(const float* in, size_t count, float step, float half, float* values,
                       float* levels)
{
    return quantize_all(in, count, step, half, values, levels);
}

size_t quantize_doubles(const double* in, size_t count, double step, double half, double* values,
                        double* levels)
{
    return quantize_all(in, count, step, half, values, levels);
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(quantize_floats);
HWY_EXPORT(quantize_doubles);

size_t quantize(const float* in, size_t count, float step, float half, float* values, float* levels)
{
    return HWY_DYNAMIC_DISPATCH(quantize_floats)(in, count, step, half, values, levels);
}

size_t quantize(const double* in, size_t count, double step, double half, double* values,
                double* levels)
{
    return HWY_DYNAMIC_DISPATCH(quantize_doubles)(in, count, step, half, values, levels);
}

} // namespace gr::dftcodes::core::simd
#endif
