#include "lanes.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/probe.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using tag = hn::CappedTag<double, batch>;

template <bool Complex>
HWY_INLINE void probe_column(const double* column, int rows, hn::Vec<tag> weight,
                             const double* probes, int stride, int count, double* distances)
{
    constexpr int group = 4;
    const tag d;
    for (int p = 0; p < count; p += group, probes += group * stride) {
        hn::Vec<tag> re[group], im[group];
#pragma GCC unroll 4
        for (int i = 0; i < group; ++i)
            re[i] = im[i] = hn::Zero(d);
        for (int row = 0; row < rows; ++row) {
            const auto x = hn::LoadU(d, column + row * batch);
#pragma GCC unroll 4
            for (int i = 0; i < group; ++i) {
                const double* probe = probes + i * stride + (Complex ? 2 : 1) * row;
                re[i] = hn::MulAdd(hn::Set(d, probe[0]), x, re[i]);
                if constexpr (Complex) {
                    const auto y = hn::LoadU(d, column + (rows + row) * batch);
                    re[i] = hn::NegMulAdd(hn::Set(d, probe[1]), y, re[i]);
                    im[i] = hn::MulAdd(hn::Set(d, probe[0]), y,
                                       hn::MulAdd(hn::Set(d, probe[1]), x, im[i]));
                }
            }
        }
#pragma GCC unroll 4
        for (int i = 0; i < group; ++i) {
            auto power = hn::Mul(re[i], re[i]);
            if constexpr (Complex)
                power = hn::MulAdd(im[i], im[i], power);
            double* distance = distances + (p + i) * batch;
            hn::StoreU(hn::NegMulAdd(weight, power, hn::LoadU(d, distance)), d, distance);
        }
    }
}

void probe_any(const lane_matrices& m, const double* weights, const double* probes, int stride,
               int count, double* distances)
{
    const tag d;
    std::fill_n(distances, count * batch, 1.0);
    for (int lane = 0; lane < m.lanes; lane += hn::Lanes(d)) {
        for (int c = 0; c < m.columns; ++c) {
            const auto weight = hn::LoadU(d, weights + c * batch + lane);
            if (hn::AllTrue(d, hn::Eq(weight, hn::Zero(d))))
                continue;
            const double* column = m.data + c * (m.complex ? 2 : 1) * m.rows * batch + lane;
            m.complex ? probe_column<true>(column, m.rows, weight, probes, stride, count,
                                           distances + lane)
                      : probe_column<false>(column, m.rows, weight, probes, stride, count,
                                            distances + lane);
        }
    }
}

void choose_any(double* scores, int count, int wanted, int lanes, double* chosen)
{
    const tag d;
    const auto gone = hn::Set(d, HUGE_VAL), worst = hn::Set(d, 1e300);
    for (int lane = 0; lane < lanes; lane += hn::Lanes(d)) {
        auto previous = hn::Set(d, -1.0);
        for (int pass = 0; pass < wanted; ++pass) {
            auto lowest = gone, place = hn::Zero(d), index = place;
            for (int i = 0; i < count; ++i, index = hn::Add(index, hn::Set(d, 1.0))) {
                auto score = hn::LoadU(d, scores + i * batch + lane);
                // NaN fails the comparison, and so comes last.
                score = pass == 0 ? hn::IfThenElse(hn::Lt(score, worst), score, worst)
                                  : hn::IfThenElse(hn::Eq(index, previous), gone, score);
                hn::StoreU(score, d, scores + i * batch + lane);
                place = hn::IfThenElse(hn::Lt(score, lowest), index, place);
                lowest = hn::Min(score, lowest);
            }
            hn::StoreU(previous = place, d, chosen + pass * batch + lane);
        }
    }
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(probe_any);
HWY_EXPORT(choose_any);

void probe(const lane_matrices& matrices, const double* weights, const double* probes, int stride,
           int count, double* distances)
{
    HWY_DYNAMIC_DISPATCH(probe_any)(matrices, weights, probes, stride, count, distances);
}

void choose_lowest(double* scores, int count, int wanted, int lanes, double* chosen)
{
    HWY_DYNAMIC_DISPATCH(choose_any)(scores, count, wanted, lanes, chosen);
}

} // namespace gr::dftcodes::core::simd
#endif
