#include "lanes.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/jacobi.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using tag = hn::CappedTag<double, batch>;

struct sweep_state {
    hn::Mask<tag> active;
    hn::Mask<tag> moved;    //!< by more than the tolerance
    hn::Vec<tag> tolerance; //!< of the squared cosine between two columns
    hn::Vec<tag> smallest;  //!< squared length of a column
};

// Makes columns p and q orthogonal in each active lane.
template <bool Complex, int Rows>
HWY_INLINE void rotate(double* p, double* q, int any_rows, sweep_state& state)
{
    const int rows = Rows ? Rows : any_rows;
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
    const auto sizes = hn::Mul(pp, qq), residue = hn::Set(d, 1e-80);
    const auto moves =
        hn::And(state.active, hn::Gt(overlap, hn::MulAdd(sizes, hn::Set(d, 1e-28), residue)));
    state.moved = hn::Or(state.moved, hn::And(moves, hn::Gt(overlap, hn::Mul(sizes, state.tolerance))));
    state.smallest = hn::Min(state.smallest, hn::Min(pp, qq));
    if (Rows == 0 && hn::AllFalse(d, moves))
        return;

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
}

// Convergence is quadratic, so a sweep of small rotations is the last. How small follows the
// shortest column, which is about the noise: what lies far under that changes no result.
template <bool Complex, int Rows>
HWY_INLINE void sweep(const lane_matrices m)
{
    constexpr int max_sweeps = 40;
    const tag d;
    const int column = (Complex ? 2 : 1) * m.rows * batch, lanes = hn::Lanes(d);
    const int vectors = (m.lanes + lanes - 1) / lanes;
    const auto finest = hn::Set(d, 1e-14), coarsest = hn::Set(d, 1e-5);
    sweep_state states[batch];
    std::fill_n(states, vectors, sweep_state{hn::FirstN(d, lanes), hn::FirstN(d, 0), finest, coarsest});
    bool any = true;
    for (int done = 0; any && done < max_sweeps; ++done) {
        // Pairs with one sum share no column, so their square roots overlap in the pipeline.
        for (int sum = 1; sum <= 2 * m.columns - 3; ++sum)
            for (int p = std::max(0, sum - m.columns + 1); 2 * p < sum; ++p)
                for (int v = 0; v < vectors; ++v)
                    rotate<Complex, Rows>(m.data + v * lanes + p * column,
                                          m.data + v * lanes + (sum - p) * column, m.rows, states[v]);
        any = false;
        for (int v = 0; v < vectors; ++v) {
            any |= !hn::AllFalse(d, states[v].moved);
            states[v] = {states[v].moved, hn::FirstN(d, 0), hn::Max(states[v].smallest, finest), coarsest};
        }
    }
}

// Short columns stay in registers if their length is known.
template <bool Complex>
HWY_INLINE void sweep_any(const lane_matrices& m)
{
    m.rows == 4   ? sweep<Complex, 4>(m)
    : m.rows == 5 ? sweep<Complex, 5>(m)
    : m.rows == 6 ? sweep<Complex, 6>(m)
                  : sweep<Complex, 0>(m);
}

HWY_INLINE void rank_columns(const lane_matrices& m, double* sizes, double* ranks)
{
    const tag d;
    const int column = (m.complex ? 2 : 1) * m.rows * batch;
    for (int lane = 0; lane < batch; lane += hn::Lanes(d)) {
        for (int c = 0; c < m.columns; ++c) {
            auto sum = hn::Zero(d);
            for (int i = c * column; i < (c + 1) * column; i += batch) {
                const auto value = hn::LoadU(d, m.data + i + lane);
                sum = hn::MulAdd(value, value, sum);
            }
            hn::StoreU(sum, d, sizes + c * batch + lane);
        }
        for (int c = 0; c < m.columns; ++c) {
            const auto own = hn::LoadU(d, sizes + c * batch + lane);
            auto rank = hn::Zero(d);
            for (int other = 0; other < m.columns; ++other) {
                const auto size = hn::LoadU(d, sizes + other * batch + lane);
                const auto before = other < c ? hn::Ge(size, own) : hn::Gt(size, own);
                rank = hn::Add(rank, hn::IfThenElseZero(before, hn::Set(d, 1.0)));
            }
            hn::StoreU(rank, d, ranks + c * batch + lane);
        }
    }
}

void orthogonalize_any(const lane_matrices& m, double* sizes, double* ranks)
{
    m.complex ? sweep_any<true>(m) : sweep_any<false>(m);
    rank_columns(m, sizes, ranks);
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(orthogonalize_any);

void orthogonalize(const lane_matrices& matrices, double* sizes, double* ranks)
{
    HWY_DYNAMIC_DISPATCH(orthogonalize_any)(matrices, sizes, ranks);
}

} // namespace gr::dftcodes::core::simd
#endif
