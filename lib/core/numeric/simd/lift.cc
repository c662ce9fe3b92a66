#include "lanes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/lift.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using tag = hn::CappedTag<double, batch>;
constexpr int element = 2 * batch;

struct complex_lanes {
    hn::Vec<tag> re, im;
};

HWY_INLINE complex_lanes load(const double* at)
{
    return {hn::LoadU(tag(), at), hn::LoadU(tag(), at + batch)};
}

HWY_INLINE void store(complex_lanes value, double* at)
{
    hn::StoreU(value.re, tag(), at);
    hn::StoreU(value.im, tag(), at + batch);
}

//! The sum of a[i] times the conjugate of b[i].
HWY_INLINE complex_lanes dot(const double* a, const double* b, int count)
{
    auto rr = hn::Zero(tag()), ii = rr, ir = rr, ri = rr;
    for (int i = 0; i < count * element; i += element) {
        const complex_lanes x = load(a + i), y = load(b + i);
        rr = hn::MulAdd(x.re, y.re, rr);
        ii = hn::MulAdd(x.im, y.im, ii);
        ir = hn::MulAdd(x.im, y.re, ir);
        ri = hn::MulAdd(x.re, y.im, ri);
    }
    return {hn::Add(rr, ii), hn::Sub(ir, ri)};
}

//! to += weight * from
HWY_INLINE void add_scaled(complex_lanes weight, const double* from, int count, double* to)
{
    for (int i = 0; i < count * element; i += element) {
        const complex_lanes x = load(from + i), sum = load(to + i);
        store({hn::NegMulAdd(weight.im, x.im, hn::MulAdd(weight.re, x.re, sum.re)),
               hn::MulAdd(weight.im, x.re, hn::MulAdd(weight.re, x.im, sum.im))},
              to + i);
    }
}

HWY_INLINE void track_subspace(const lift_step& job, int lane, int columns)
{
    const tag d;
    const int rows = job.rows;
    for (int i = 0; i < job.rank; ++i) {
        double* vector = job.basis + i * rows * element + lane;
        for (int row = 0; row < rows; ++row)
            store(dot(job.samples + row * element + lane,
                      job.weights + i * columns * element + lane, columns),
                  vector + row * element);
        for (const double* earlier = job.basis + lane; earlier < vector;
             earlier += rows * element) {
            const complex_lanes along = dot(vector, earlier, rows);
            add_scaled({hn::Neg(along.re), hn::Neg(along.im)}, earlier, rows, vector);
        }
        const auto size = hn::Max(dot(vector, vector, rows).re, hn::Set(d, 1e-300));
        const auto scale = hn::Div(hn::Set(d, 1.0), hn::Sqrt(size));
        for (int j = 0; j < rows * element; j += batch)
            hn::StoreU(hn::Mul(hn::LoadU(d, vector + j), scale), d, vector + j);
    }
}

void lift_any(const lift_step& job)
{
    const tag d;
    const int rows = job.rows, columns = job.length - rows + 1;
    std::fill_n(job.scratch, job.length * element, 0.0);
    for (int lane = 0; lane < batch; lane += hn::Lanes(d)) {
        const auto active = hn::Gt(hn::LoadU(d, job.active + lane), hn::Zero(d));
        if (hn::AllFalse(d, active))
            continue;
        if (job.tracks)
            track_subspace(job, lane, columns);
        for (int i = 0; i < job.rank; ++i) {
            const double* vector = job.basis + i * rows * element + lane;
            double* weights = job.weights + i * columns * element + lane;
            for (int at = 0; at < columns * element; at += element)
                store(dot(job.samples + at + lane, vector, rows), weights + at);
            for (int at = 0; at < columns * element; at += element)
                add_scaled(load(weights + at), vector, rows, job.scratch + at + lane);
        }
        auto change = hn::Zero(d);
        for (int l = 0; l < job.length; ++l) {
            const auto share = hn::Set(d, 1.0 / std::min({l + 1, job.length - l, columns}));
            for (int at = l * element + lane; at < (l + 1) * element; at += batch) {
                const auto before = hn::LoadU(d, job.samples + at);
                const auto mean = hn::Mul(hn::LoadU(d, job.scratch + at), share);
                change = hn::MulAdd(hn::Sub(mean, before), hn::Sub(mean, before), change);
                hn::StoreU(hn::IfThenElse(active, mean, before), d, job.samples + at);
            }
        }
        hn::StoreU(change, d, job.changes + lane);
    }
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(lift_any);

void lift_and_project(const lift_step& job) { HWY_DYNAMIC_DISPATCH(lift_any)(job); }

} // namespace gr::dftcodes::core::simd
#endif
