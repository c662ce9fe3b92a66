#include "kalman.h"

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
    for (size_t m = 0; m < kalman_models; m += hn::Lanes(d)) {
        const auto gain_walk = hn::LoadU(d, bank.gain_walks + m),
                   slope_walk = hn::LoadU(d, bank.slope_walks + m);
        auto re = all(0), im = re, slope_re = re, slope_im = re, gs = re, misfit = re,
             spread = all(1);
        auto gg = all(bank.first_gain_variance), ss = all(bank.first_slope_variance);
        hn::StoreU(all(0), d, log_spreads + m);
        for (int i = 0; i < count; ++i) {
            const auto dt = all(i ? seen[i].time - seen[i - 1].time : 0),
                       weight = all(seen[i].weight);
            const auto walk = hn::Mul(slope_walk, dt);
            gg = hn::MulAdd(dt,
                            hn::MulAdd(dt, hn::MulAdd(walk, all(1.0 / 3), ss),
                                       hn::MulAdd(all(2), gs, gain_walk)),
                            gg);
            gs = hn::MulAdd(dt, hn::MulAdd(walk, all(0.5), ss), gs);
            re = hn::MulAdd(dt, slope_re, re);
            im = hn::MulAdd(dt, slope_im, im);

            const auto growth = hn::MulAdd(weight, gg, all(1)), precision = hn::Div(weight, growth);
            const auto miss_re = hn::Sub(all(seen[i].gain.real()), re),
                       miss_im = hn::Sub(all(seen[i].gain.imag()), im);
            const auto to_gain = hn::Mul(gg, precision), to_slope = hn::Mul(gs, precision);
            misfit = hn::MulAdd(precision, hn::MulAdd(miss_re, miss_re, hn::Mul(miss_im, miss_im)),
                                misfit);
            re = hn::MulAdd(to_gain, miss_re, re);
            im = hn::MulAdd(to_gain, miss_im, im);
            slope_re = hn::MulAdd(to_slope, miss_re, slope_re);
            slope_im = hn::MulAdd(to_slope, miss_im, slope_im);
            ss = hn::NegMulAdd(to_slope, gs, hn::Add(ss, walk));
            gs = hn::NegMulAdd(to_gain, gs, gs);
            gg = hn::NegMulAdd(to_gain, gg, gg);

            spread = hn::Mul(spread, growth);
            if (i % steps_per_log == steps_per_log - 1 || i == count - 1) {
                double products[kalman_models];
                hn::StoreU(spread, d, products);
                for (size_t lane = 0; lane < hn::Lanes(d); ++lane)
                    log_spreads[m + lane] += std::log(products[lane]);
                spread = all(1);
            }
        }
        hn::StoreU(misfit, d, misfits + m);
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
