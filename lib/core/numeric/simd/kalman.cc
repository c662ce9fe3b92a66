#include "kalman.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/kalman.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void run_filters(const kalman_bank& bank, const gain_observation* seen, int count, double* misfits,
                 double* log_spreads)
{
    // Few enough steps between logarithms that the product cannot overflow.
    constexpr int steps_per_log = 32;
    const hn::CappedTag<double, kalman_models> d;
    const auto all = [&](double value) HWY_ATTR { return hn::Set(d, value); };
    // A filter's step waits on a division, so all of them take each step together.
    constexpr size_t lanes = hn::MaxLanes(d), groups = kalman_models / lanes;
    struct filter {
        hn::Vec<decltype(d)> re, im, slope_re, slope_im, gg, gs, ss, misfit, spread;
    } filters[groups];
    const auto zero = all(0);
    for (filter& each : filters)
        each = {zero,
                zero,
                zero,
                zero,
                all(bank.first_gain_variance),
                zero,
                all(bank.first_slope_variance),
                zero,
                all(1)};
    std::fill_n(log_spreads, kalman_models, 0);
    for (int first = 0; first < count; first += steps_per_log) {
        for (int i = first; i < HWY_MIN(count, first + steps_per_log); ++i) {
            const auto dt = all(i ? seen[i].time - seen[i - 1].time : 0),
                       weight = all(seen[i].weight);
            const auto seen_re = all(seen[i].gain.real()), seen_im = all(seen[i].gain.imag());
#pragma GCC unroll 4
            for (size_t group = 0; group < groups; ++group) {
                auto& [re, im, slope_re, slope_im, gg, gs, ss, misfit, spread] = filters[group];
                const auto gain_walk = hn::LoadU(d, bank.gain_walks + group * lanes);
                const auto walk = hn::Mul(hn::LoadU(d, bank.slope_walks + group * lanes), dt);
                gg = hn::MulAdd(dt,
                                hn::MulAdd(dt, hn::MulAdd(walk, all(1.0 / 3), ss),
                                           hn::MulAdd(all(2), gs, gain_walk)),
                                gg);
                gs = hn::MulAdd(dt, hn::MulAdd(walk, all(0.5), ss), gs);
                re = hn::MulAdd(dt, slope_re, re);
                im = hn::MulAdd(dt, slope_im, im);

                const auto growth = hn::MulAdd(weight, gg, all(1)),
                           precision = hn::Div(weight, growth);
                const auto miss_re = hn::Sub(seen_re, re), miss_im = hn::Sub(seen_im, im);
                const auto to_gain = hn::Mul(gg, precision), to_slope = hn::Mul(gs, precision);
                misfit = hn::MulAdd(
                    precision, hn::MulAdd(miss_re, miss_re, hn::Mul(miss_im, miss_im)), misfit);
                re = hn::MulAdd(to_gain, miss_re, re);
                im = hn::MulAdd(to_gain, miss_im, im);
                slope_re = hn::MulAdd(to_slope, miss_re, slope_re);
                slope_im = hn::MulAdd(to_slope, miss_im, slope_im);
                ss = hn::NegMulAdd(to_slope, gs, hn::Add(ss, walk));
                gs = hn::NegMulAdd(to_gain, gs, gs);
                gg = hn::NegMulAdd(to_gain, gg, gg);
                spread = hn::Mul(spread, growth);
            }
        }
        double products[kalman_models];
        for (size_t group = 0; group < groups; ++group) {
            hn::StoreU(filters[group].spread, d, products + group * lanes);
            hn::StoreU(filters[group].misfit, d, misfits + group * lanes);
            filters[group].spread = all(1);
        }
        for (int m = 0; m < kalman_models; ++m)
            log_spreads[m] += std::log(products[m]);
    }
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(run_filters);

void run_kalman_bank(const kalman_bank& bank, const gain_observation* seen, int count,
                     double* misfits, double* log_spreads)
{
    HWY_DYNAMIC_DISPATCH(run_filters)(bank, seen, count, misfits, log_spreads);
}

} // namespace gr::dftcodes::core::simd
#endif
