#include "inner_product.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/inner_product.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class P>
HWY_INLINE cplx inner_of(const std::complex<P>* left, const std::complex<P>* right, int count)
{
    cplx sum = 0;
    int done = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::CappedTag<double, 4> d;
    const auto load = [&](const std::complex<P>* from) HWY_ATTR {
        if constexpr (std::is_same_v<P, double>)
            return hn::LoadU(d, as_parts(from));
        else
            return hn::PromoteTo(d, hn::LoadU(hn::Rebind<float, decltype(d)>(), as_parts(from)));
    };
    const auto add = [&](int at, auto& straight, auto& crossed) HWY_ATTR {
        const auto a = load(left + at), b = load(right + at);
        straight = hn::MulAdd(a, b, straight);
        crossed = hn::MulAdd(a, hn::Reverse2(d, b), crossed);
    };
    auto straight = hn::Zero(d), crossed = straight, straight2 = straight, crossed2 = straight;
    for (const int step = int(hn::Lanes(d)); done + step <= count; done += step) {
        add(done, straight, crossed);
        add(done + step / 2, straight2, crossed2);
    }
    crossed = hn::Add(crossed, crossed2);
    sum = {hn::GetLane(hn::SumOfLanes(d, hn::Add(straight, straight2))),
           hn::GetLane(hn::SumOfLanes(d, hn::OddEven(hn::Neg(crossed), crossed)))};
#endif
    for (; done < count; ++done)
        sum += std::conj(cplx(left[done])) * cplx(right[done]);
    return sum;
}

cplx inner_floats(const sample* left, const sample* right, int count)
{
    return inner_of(left, right, count);
}

cplx inner_doubles(const cplx* left, const cplx* right, int count)
{
    return inner_of(left, right, count);
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(inner_floats);
HWY_EXPORT(inner_doubles);

cplx inner_product(const sample* left, const sample* right, int count)
{
    return HWY_DYNAMIC_DISPATCH(inner_floats)(left, right, count);
}

cplx inner_product(const cplx* left, const cplx* right, int count)
{
    return HWY_DYNAMIC_DISPATCH(inner_doubles)(left, right, count);
}

} // namespace gr::dftcodes::core::simd
#endif
