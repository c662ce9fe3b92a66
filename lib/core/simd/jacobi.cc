#include "kernels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/jacobi.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using tag = hn::CappedTag<double, batch>;

// Makes columns p and q orthogonal in each lane where they are not. Returns whether any lane moved.
template <bool Complex>
HWY_INLINE bool rotate(double* p, double* q, int rows, double tolerance)
{
    const tag d;
    const int imaginary = rows * batch;
    const int length = (Complex ? 2 : 1) * imaginary;
    const auto zero = hn::Zero(d), one = hn::Set(d, 1.0);
    auto pp = zero, qq = zero, re = zero, im = zero;
    for (int i = 0; i < length; i += batch) {
        const auto x = hn::LoadU(d, p + i), y = hn::LoadU(d, q + i);
        pp = hn::MulAdd(x, x, pp);
        qq = hn::MulAdd(y, y, qq);
        re = hn::MulAdd(x, y, re);
    }
    for (int i = 0; Complex && i < imaginary; i += batch) {
        im = hn::MulAdd(hn::LoadU(d, p + i), hn::LoadU(d, q + imaginary + i), im);
        im = hn::NegMulAdd(hn::LoadU(d, p + imaginary + i), hn::LoadU(d, q + i), im);
    }
    // Matrices come scaled to about 1, so the constant only stops work on rounding residue.
    const auto overlap = hn::MulAdd(re, re, hn::Mul(im, im));
    const auto moves = hn::Gt(
        overlap, hn::MulAdd(hn::Mul(pp, qq), hn::Set(d, tolerance * tolerance), hn::Set(d, 1e-80)));
    if (hn::AllFalse(d, moves))
        return false;

    const auto gap = hn::Mul(hn::Sub(qq, pp), hn::Set(d, 0.5));
    const auto reach = hn::Add(hn::Abs(gap), hn::Sqrt(hn::MulAdd(gap, gap, overlap)));
    const auto scale =
        hn::IfThenElseZero(moves, hn::Div(one, hn::Sqrt(hn::MulAdd(reach, reach, overlap))));
    const auto cosine = hn::IfThenElse(moves, hn::Mul(reach, scale), one);
    const auto a = hn::Mul(re, hn::CopySign(scale, gap)), b = hn::Mul(im, hn::CopySign(scale, gap));
    for (int i = 0; i < imaginary; i += batch) {
        const auto x = hn::LoadU(d, p + i), y = hn::LoadU(d, q + i);
        auto new_x = hn::NegMulAdd(a, y, hn::Mul(cosine, x));
        auto new_y = hn::MulAdd(a, x, hn::Mul(cosine, y));
        if constexpr (Complex) {
            const int at = imaginary + i;
            const auto u = hn::LoadU(d, p + at), v = hn::LoadU(d, q + at);
            new_x = hn::NegMulAdd(b, v, new_x);
            new_y = hn::NegMulAdd(b, u, new_y);
            hn::StoreU(hn::MulAdd(b, y, hn::NegMulAdd(a, v, hn::Mul(cosine, u))), d, p + at);
            hn::StoreU(hn::MulAdd(b, x, hn::MulAdd(a, u, hn::Mul(cosine, v))), d, q + at);
        }
        hn::StoreU(new_x, d, p + i);
        hn::StoreU(new_y, d, q + i);
    }
    return true;
}

template <bool Complex>
HWY_INLINE void sweep(double* matrices, int rows, int columns, double tolerance)
{
    constexpr int max_sweeps = 40;
    const int column = (Complex ? 2 : 1) * rows * batch;
    for (int lane = 0; lane < batch; lane += hn::Lanes(tag())) {
        double* first = matrices + lane;
        bool moved = true;
        for (int done = 0; moved && done < max_sweeps; ++done) {
            moved = false;
            // Pairs with one sum share no column, so their square roots overlap in the pipeline.
            for (int sum = 1; sum <= 2 * columns - 3; ++sum)
                for (int p = std::max(0, sum - columns + 1); 2 * p < sum; ++p)
                    moved |= rotate<Complex>(first + p * column, first + (sum - p) * column, rows,
                                             tolerance);
        }
    }
}

void orthogonalize_any(double* matrices, int rows, int columns, bool complex, double tolerance)
{
    complex ? sweep<true>(matrices, rows, columns, tolerance)
            : sweep<false>(matrices, rows, columns, tolerance);
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(orthogonalize_any);

void orthogonalize(double* matrices, int rows, int columns, bool complex, double tolerance)
{
    HWY_DYNAMIC_DISPATCH(orthogonalize_any)(matrices, rows, columns, complex, tolerance);
}

} // namespace gr::dftcodes::core::simd
#endif
