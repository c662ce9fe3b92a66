#include "kernels.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/normals.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void box_muller_pairs(const int32_t* uniform, size_t pairs, float* out)
{
    const hn::CappedTag<float, max_bytes / sizeof(float)> d;
    const hn::RebindToSigned<decltype(d)> integers;
    for (size_t i = 0; i < pairs; i += hn::Lanes(d)) {
        const auto share = hn::MulAdd(hn::ConvertTo(d, hn::LoadU(integers, uniform + i)),
                                      hn::Set(d, 0x1p-31f), hn::Set(d, 0x1p-32f));
        const auto angle = hn::MulSub(hn::ConvertTo(d, hn::LoadU(integers, uniform + pairs + i)),
                                      hn::Set(d, float(M_PI * 0x1p-30)), hn::Set(d, float(M_PI)));
        const auto radius = hn::Sqrt(hn::Abs(hn::Mul(hn::Set(d, 2.0f), hn::Log(d, share))));
        hn::StoreU(hn::Mul(radius, hn::Cos(d, angle)), d, out + i);
        hn::StoreU(hn::Mul(radius, hn::Sin(d, angle)), d, out + pairs + i);
    }
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(box_muller_pairs);

void box_muller(const int32_t* uniform, size_t pairs, float* out)
{
    HWY_DYNAMIC_DISPATCH(box_muller_pairs)(uniform, pairs, out);
}

} // namespace gr::dftcodes::core::simd
#endif
