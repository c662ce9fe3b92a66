// Sylvester's law of inertia: H'H has as many eigenvalues above t as elimination on H'H - t I
// meets positive pivots.
#include "inertia.h"

#include <cfloat>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/inertia.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using tag = hn::CappedTag<double, batch>;
using vec = hn::Vec<tag>;

// A count stands if rounding has moved no eigenvalue by more than this share of the threshold.
constexpr double max_shift = 1e-5;

struct complex_vec {
    vec re, im;
};

HWY_INLINE vec all(double value) { return hn::Set(tag(), value); }

//! sum + conj(a) b
HWY_INLINE complex_vec plus_product(complex_vec sum, complex_vec a, complex_vec b)
{
    return {hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
            hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im))};
}

//! sum - conj(a) b
HWY_INLINE complex_vec minus_product(complex_vec sum, complex_vec a, complex_vec b)
{
    return {hn::NegMulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, sum.re)),
            hn::MulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, sum.im))};
}

//! The upper triangle of H'H - t I. Each diagonal is a sliding sum.
HWY_INLINE void form_gram(const hankel_count& job, int lane, complex_vec* gram)
{
    const auto sample = [&](int l) HWY_ATTR {
        const double* at = job.samples + 2 * l * batch + lane;
        return complex_vec{hn::LoadU(tag(), at), hn::LoadU(tag(), at + batch)};
    };
    for (int lag = 0; lag < job.columns; ++lag) {
        complex_vec sum{all(lag == 0 ? -job.threshold : 0), all(0)};
        for (int l = 0; l < job.rows; ++l)
            sum = plus_product(sum, sample(l), sample(l + lag));
        gram[lag] = sum;
        for (int l = 0; l + lag + 1 < job.columns; ++l) {
            sum = plus_product(minus_product(sum, sample(l), sample(l + lag)), sample(l + job.rows),
                               sample(l + job.rows + lag));
            gram[(l + 1) * (job.columns + 1) + lag] = sum;
        }
    }
}

// Without pivoting, the factors L D L' can grow. The trace of |L| |D| |L'| bounds their rounding.
HWY_INLINE vec count_positive_pivots(complex_vec* gram, int size, double threshold)
{
    vec count = all(0), growth = all(0);
    for (int j = 0; j < size; ++j) {
        const complex_vec* row = gram + j * size;
        const vec pivot = row[j].re, reciprocal = hn::Div(all(1), pivot);
        count = hn::Add(count, hn::IfThenElseZero(hn::Gt(pivot, all(0)), all(1)));
        growth = hn::Add(growth, hn::Abs(pivot));
        for (int i = j + 1; i < size; ++i) {
            const complex_vec factor{hn::Mul(row[i].re, reciprocal),
                                     hn::Mul(row[i].im, reciprocal)};
            growth = hn::Add(growth, hn::Abs(plus_product({all(0), all(0)}, factor, row[i]).re));
            for (int c = i; c < size; ++c)
                gram[i * size + c] = minus_product(gram[i * size + c], factor, row[c]);
        }
    }
    // NaN fails the comparison, and so counts as doubt.
    const vec max_growth = all(max_shift * threshold / (4 * size * DBL_EPSILON));
    return hn::IfThenElse(hn::Lt(growth, max_growth), count, all(-1));
}

void count_lanes(const hankel_count& given)
{
    const hankel_count job = given;
    auto* gram = reinterpret_cast<complex_vec*>(job.scratch);
    for (int lane = 0; lane < batch; lane += hn::Lanes(tag())) {
        form_gram(job, lane, gram);
        hn::StoreU(count_positive_pivots(gram, job.columns, job.threshold), tag(),
                   job.counts + lane);
    }
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(count_lanes);

void count_singular_values(const hankel_count& job) { HWY_DYNAMIC_DISPATCH(count_lanes)(job); }

} // namespace gr::dftcodes::core::simd
#endif
