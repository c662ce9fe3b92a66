#include "kernels.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/search.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using tag = hn::CappedTag<double, batch>;

double sum_squares(const double* values, int count)
{
    const tag d;
    const int lanes = hn::Lanes(d);
    auto sums = hn::Zero(d);
    int j = 0;
    for (; j + lanes <= count; j += lanes)
        sums = hn::MulAdd(hn::LoadU(d, values + j), hn::LoadU(d, values + j), sums);
    double sum = hn::GetLane(hn::SumOfLanes(d, sums));
    for (; j < count; ++j)
        sum += values[j] * values[j];
    return sum;
}

void combine_real(const double* const* vectors, const double* weights, int count, int width,
                  double* out)
{
    const tag d;
    for (int j = 0; j < width; j += hn::Lanes(d)) {
        auto sum = hn::Zero(d);
        for (int i = 0; i < count; ++i)
            sum = hn::MulAdd(hn::Set(d, weights[i]), hn::LoadU(d, vectors[i] + j), sum);
        hn::StoreU(sum, d, out + j);
    }
}

void combine_complex(const double* const* vectors, const std::complex<double>* weights, int count,
                     int width, double* out)
{
    const tag d;
    for (int j = 0; j < width; j += hn::Lanes(d)) {
        auto rr = hn::Zero(d), ii = rr, ri = rr, ir = rr;
        for (int i = 0; i < count; ++i) {
            const auto re = hn::LoadU(d, vectors[i] + j), im = hn::LoadU(d, vectors[i] + width + j);
            const auto a = hn::Set(d, weights[i].real()), b = hn::Set(d, weights[i].imag());
            rr = hn::MulAdd(a, re, rr);
            ii = hn::MulAdd(b, im, ii);
            ri = hn::MulAdd(a, im, ri);
            ir = hn::MulAdd(b, re, ir);
        }
        hn::StoreU(hn::Sub(rr, ii), d, out + j);
        hn::StoreU(hn::Add(ri, ir), d, out + width + j);
    }
}

// A positive double's bit pattern is nearly linear in its logarithm. Shifting the pattern into the
// mantissa of 1.0 reads it as a number without an integer conversion, which AVX2 lacks.
HWY_INLINE hn::Vec<tag> rough_log(hn::Vec<tag> x)
{
    const tag d;
    const hn::RebindToUnsigned<tag> bits;
    const auto shifted = hn::BitCast(d, hn::ShiftRight<12>(hn::BitCast(bits, x)));
    return hn::MulAdd(hn::Or(shifted, hn::Set(d, 1.0)), hn::Set(d, 4096 * M_LN2),
                      hn::Set(d, (0.043 - 1023 - 4096) * M_LN2));
}

template <bool Complex>
HWY_INLINE int rescore_parts(const rescore_step step)
{
    const tag d;
    const int lanes = hn::Lanes(d);
    const auto a = hn::Set(d, step.match_weight.real()), b = hn::Set(d, step.match_weight.imag());
    auto best = hn::Set(d, -HUGE_VAL), best_position = hn::Zero(d), position = hn::Iota(d, 0);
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

        const auto loaded = hn::Add(leverage, hn::Set(d, step.loading));
        const auto prior =
            hn::NegMulAdd(hn::Set(d, step.log_weight), rough_log(loaded), hn::Set(d, step.offset));
        const auto gain = hn::MulAdd(hn::Div(hn::MulAdd(match, match, power), loaded),
                                     hn::Set(d, step.scale), prior);
        hn::StoreU(gain, d, step.gains + j);
        const auto better = hn::Gt(gain, best);
        best = hn::IfThenElse(better, gain, best);
        best_position = hn::IfThenElse(better, position, best_position);
        position = hn::Add(position, hn::Set(d, lanes));
    }
    const auto winners = hn::IfThenElse(hn::Eq(best, hn::MaxOfLanes(d, best)), best_position,
                                        hn::Set(d, step.width - 1));
    return int(hn::GetLane(hn::MinOfLanes(d, winners)));
}

int rescore_any(const rescore_step& step)
{
    return step.complex ? rescore_parts<true>(step) : rescore_parts<false>(step);
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(sum_squares);
HWY_EXPORT(combine_real);
HWY_EXPORT(combine_complex);
HWY_EXPORT(rescore_any);

double energy(const double* values, int count)
{
    return HWY_DYNAMIC_DISPATCH(sum_squares)(values, count);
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

int rescore(const rescore_step& step) { return HWY_DYNAMIC_DISPATCH(rescore_any)(step); }

} // namespace gr::dftcodes::core::simd
#endif
