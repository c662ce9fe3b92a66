#include "kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/filter.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void filter_parts(const float* parts, const float* taps, int count, float* out)
{
#if HWY_TARGET == HWY_SCALAR
    out[0] = out[1] = 0;
    for (int j = 0; j < count; ++j)
        out[j % 2] += parts[j] * taps[j];
#else
    // Two sums of half the widest vector, so that the padding always fills both.
    const hn::CappedTag<float, max_bytes / sizeof(float) / 2> d;
    const int lanes = hn::Lanes(d);
    auto first = hn::Zero(d), second = first;
    for (int j = 0; j < count; j += 2 * lanes) {
        first = hn::MulAdd(hn::LoadU(d, parts + j), hn::LoadU(d, taps + j), first);
        second =
            hn::MulAdd(hn::LoadU(d, parts + j + lanes), hn::LoadU(d, taps + j + lanes), second);
    }
    alignas(max_bytes) float sums[max_bytes / sizeof(float)];
    hn::Store(hn::Add(first, second), d, sums);
    float re = 0, im = 0;
    for (int j = 0; j < lanes; j += 2) {
        re += sums[j];
        im += sums[j + 1];
    }
    out[0] = re;
    out[1] = im;
#endif
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(filter_parts);

void filter(const std::complex<float>* samples, const float* doubled_taps, int count,
            std::complex<float>* out)
{
    HWY_DYNAMIC_DISPATCH(filter_parts)
    (reinterpret_cast<const float*>(samples), doubled_taps, 2 * count,
     reinterpret_cast<float*>(out));
}

} // namespace gr::dftcodes::core::simd
#endif
