#include "kernels.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/search.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using tag = hn::CappedTag<double, batch>;

template <int Vectors>
HWY_INLINE void combine_tile(const double* const* vectors, const double* weights, int count,
                             int first, double* out)
{
    const tag d;
    const int lanes = hn::Lanes(d);
    hn::Vec<tag> sums[Vectors];
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v)
        sums[v] = hn::Zero(d);
    for (int i = 0; i < count; ++i) {
#pragma GCC unroll 8
        for (int v = 0; v < Vectors; ++v)
            sums[v] = hn::MulAdd(hn::Set(d, weights[i]),
                                 hn::LoadU(d, vectors[i] + first + v * lanes), sums[v]);
    }
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v)
        hn::StoreU(sums[v], d, out + first + v * lanes);
}

HWY_INLINE void combine_reals(const double* const* vectors, const double* weights, int count,
                              int width, double* out)
{
    const int lanes = hn::Lanes(tag());
    int j = 0;
    for (; j + 8 * lanes <= width; j += 8 * lanes)
        combine_tile<8>(vectors, weights, count, j, out);
    for (; j + 2 * lanes <= width; j += 2 * lanes)
        combine_tile<2>(vectors, weights, count, j, out);
    for (; j < width; j += lanes)
        combine_tile<1>(vectors, weights, count, j, out);
}

void combine_real(const double* const* vectors, const double* weights, int count, int width,
                  double* out)
{
    combine_reals(vectors, weights, count, width, out);
}

template <int Vectors>
HWY_INLINE void combine_complex_tile(const double* const* vectors,
                                     const std::complex<double>* weights, int count, int width,
                                     int first, double* out)
{
    const tag d;
    const int lanes = hn::Lanes(d);
    hn::Vec<tag> re[Vectors], im[Vectors];
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v)
        re[v] = im[v] = hn::Zero(d);
    for (int i = 0; i < count; ++i) {
        const auto a = hn::Set(d, weights[i].real()), b = hn::Set(d, weights[i].imag());
#pragma GCC unroll 8
        for (int v = 0; v < Vectors; ++v) {
            const double* at = vectors[i] + first + v * lanes;
            const auto x = hn::LoadU(d, at), y = hn::LoadU(d, at + width);
            re[v] = hn::NegMulAdd(b, y, hn::MulAdd(a, x, re[v]));
            im[v] = hn::MulAdd(b, x, hn::MulAdd(a, y, im[v]));
        }
    }
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) {
        hn::StoreU(re[v], d, out + first + v * lanes);
        hn::StoreU(im[v], d, out + width + first + v * lanes);
    }
}

void combine_complex(const double* const* vectors, const std::complex<double>* weights, int count,
                     int width, double* out)
{
    const int lanes = hn::Lanes(tag());
    int j = 0;
    for (; j + 4 * lanes <= width; j += 4 * lanes)
        combine_complex_tile<4>(vectors, weights, count, width, j, out);
    for (; j < width; j += lanes)
        combine_complex_tile<1>(vectors, weights, count, width, j, out);
}

// A positive double's bit pattern is nearly linear in its logarithm. Shifting the pattern into the
// mantissa of 1.0 reads it as a number without an integer conversion, which AVX2 lacks.
HWY_INLINE hn::Vec<tag> rough_logs(hn::Vec<tag> x)
{
    const tag d;
    const hn::RebindToUnsigned<tag> bits;
    const auto shifted = hn::BitCast(d, hn::ShiftRight<12>(hn::BitCast(bits, x)));
    return hn::MulAdd(hn::Or(shifted, hn::Set(d, 1.0)), hn::Set(d, 4096 * M_LN2),
                      hn::Set(d, (0.043 - 1023 - 4096) * M_LN2));
}

template <bool Complex>
HWY_INLINE rescored rescore_parts(const rescore_step step)
{
    const tag d;
    const int lanes = hn::Lanes(d);
    const auto a = hn::Set(d, step.match_weight.real()), b = hn::Set(d, step.match_weight.imag());
    if constexpr (Complex)
        combine_complex(step.vectors, reinterpret_cast<const std::complex<double>*>(step.weights),
                        step.count, step.width, step.direction);
    else
        combine_reals(step.vectors, step.weights, step.count, step.width, step.direction);

    const hn::RebindToUnsigned<tag> bits;
    const auto last_bits = hn::BitCast(d, hn::Set(bits, position_bits));
    auto best = hn::Set(d, -HUGE_VAL), least = hn::Set(d, HUGE_VAL);
    auto position = hn::Iota(bits, 0);
    for (int j = 0; j < step.width; j += lanes) {
        const auto re = hn::LoadU(d, step.direction + j);
        auto match = hn::MulAdd(a, re, hn::LoadU(d, step.match + j));
        auto size = hn::Mul(re, re), power = hn::Zero(d);
        if constexpr (Complex) {
            const int at = step.width + j;
            const auto im = hn::LoadU(d, step.direction + at);
            const auto other = hn::MulAdd(a, im, hn::MulAdd(b, re, hn::LoadU(d, step.match + at)));
            hn::StoreU(other, d, step.new_match + at);
            match = hn::NegMulAdd(b, im, match);
            size = hn::MulAdd(im, im, size);
            power = hn::Mul(other, other);
        }
        hn::StoreU(match, d, step.new_match + j);
        const auto leverage = hn::Max(
            hn::MulAdd(hn::Set(d, step.leverage_weight), size, hn::LoadU(d, step.leverage + j)),
            hn::Zero(d));
        hn::StoreU(leverage, d, step.new_leverage + j);
        least = hn::Min(least, leverage);

        const auto loaded = hn::Add(leverage, hn::Set(d, step.loading));
        const auto prior =
            hn::NegMulAdd(hn::Set(d, step.log_weight), rough_logs(loaded), hn::Set(d, step.offset));
        const auto gain = hn::MulAdd(hn::Div(hn::MulAdd(match, match, power), loaded),
                                     hn::Set(d, step.scale), prior);
        const auto marked = hn::Or(hn::AndNot(last_bits, gain), hn::BitCast(d, position));
        hn::StoreU(marked, d, step.gains + j);
        best = hn::Max(best, marked);
        position = hn::Add(position, hn::Set(bits, lanes));
    }
    return {hn::GetLane(hn::MaxOfLanes(d, best)), hn::GetLane(hn::MinOfLanes(d, least))};
}

rescored rescore_any(const rescore_step& step)
{
    return step.complex ? rescore_parts<true>(step) : rescore_parts<false>(step);
}

double find_largest_below(const double* values, int width, double bound)
{
    const tag d;
    const auto none = hn::Set(d, -HUGE_VAL);
    auto best = none;
    for (int j = 0; j < width; j += hn::Lanes(d)) {
        const auto value = hn::LoadU(d, values + j);
        best = hn::Max(best, hn::IfThenElse(hn::Lt(value, hn::Set(d, bound)), value, none));
    }
    return hn::GetLane(hn::MaxOfLanes(d, best));
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(find_largest_below);
HWY_EXPORT(combine_real);
HWY_EXPORT(combine_complex);
HWY_EXPORT(rescore_any);

double largest_below(const double* values, int width, double bound)
{
    return HWY_DYNAMIC_DISPATCH(find_largest_below)(values, width, bound);
}

void combine(const double* const* vectors, const double* weights, int count, int width, double* out)
{
    HWY_DYNAMIC_DISPATCH(combine_real)(vectors, weights, count, width, out);
}

void combine(const double* const* vectors, const std::complex<double>* weights, int count,
             int width, double* out)
{
    HWY_DYNAMIC_DISPATCH(combine_complex)(vectors, weights, count, width, out);
}

rescored rescore(const rescore_step& step) { return HWY_DYNAMIC_DISPATCH(rescore_any)(step); }

} // namespace gr::dftcodes::core::simd
#endif
