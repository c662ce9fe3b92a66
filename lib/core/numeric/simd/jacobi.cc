#include "lanes.h"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/jacobi.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using tag = hn::CappedTag<double, batch>;

//! Two columns of one vector's lanes, on their way to being orthogonal.
struct rotation {
    double *p, *q;
    int vector;
    hn::Vec<tag> pp, qq, re,
        im; //!< their products, and then `pp` is the cosine, `re` and `im` the sine
    hn::Mask<tag> moves;
};

struct sweep_state {
    hn::Mask<tag> active;
    hn::Mask<tag> moved;    //!< by more than the tolerance
    hn::Vec<tag> tolerance; //!< of the squared cosine between two columns
    hn::Vec<tag> smallest;  //!< squared length of a column
};

template <bool Complex>
HWY_INLINE void measure(rotation& r, int rows)
{
    const tag d;
    auto pp = hn::Zero(d), qq = pp, re = pp, im = pp;
    for (int i = 0; i < rows * batch; i += batch) {
        const auto x = hn::LoadU(d, r.p + i), y = hn::LoadU(d, r.q + i);
        if constexpr (Complex) {
            const auto u = hn::LoadU(d, r.p + rows * batch + i),
                       v = hn::LoadU(d, r.q + rows * batch + i);
            pp = hn::MulAdd(u, u, pp);
            qq = hn::MulAdd(v, v, qq);
            re = hn::MulAdd(u, v, re);
            im = hn::NegMulAdd(u, y, hn::MulAdd(x, v, im));
        }
        pp = hn::MulAdd(x, x, pp);
        qq = hn::MulAdd(y, y, qq);
        re = hn::MulAdd(x, y, re);
    }
    r.pp = pp;
    r.qq = qq;
    r.re = re;
    r.im = im;
}

template <bool Complex>
HWY_INLINE void find_angle(rotation& r, sweep_state& state)
{
    const tag d;
    const auto one = hn::Set(d, 1.0), sizes = hn::Mul(r.pp, r.qq);
    auto overlap = hn::Mul(r.re, r.re);
    if constexpr (Complex)
        overlap = hn::MulAdd(r.im, r.im, overlap);
    // Matrices come scaled to about 1, so the last constant only stops work on rounding residue.
    r.moves = hn::And(state.active,
                      hn::Gt(overlap, hn::MulAdd(sizes, hn::Set(d, 1e-28), hn::Set(d, 1e-80))));
    state.moved =
        hn::Or(state.moved, hn::And(r.moves, hn::Gt(overlap, hn::Mul(sizes, state.tolerance))));
    state.smallest = hn::Min(state.smallest, hn::Min(r.pp, r.qq));

    const auto gap = hn::Mul(hn::Sub(r.qq, r.pp), hn::Set(d, 0.5));
    const auto reach = hn::Add(hn::Abs(gap), hn::Sqrt(hn::MulAdd(gap, gap, overlap)));
    const auto scale =
        hn::IfThenElseZero(r.moves, hn::Div(one, hn::Sqrt(hn::MulAdd(reach, reach, overlap))));
    r.pp = hn::IfThenElse(r.moves, hn::Mul(reach, scale), one);
    r.re = hn::Mul(r.re, hn::CopySign(scale, gap));
    if constexpr (Complex)
        r.im = hn::Mul(r.im, hn::CopySign(scale, gap));
}

template <bool Complex>
HWY_INLINE void rotate(const rotation& r, int rows)
{
    const tag d;
    const auto cosine = r.pp, a = r.re, b = r.im;
    double *p = r.p, *q = r.q;
    for (int i = 0; i < rows * batch; i += batch) {
        const auto x = hn::LoadU(d, p + i), y = hn::LoadU(d, q + i);
        auto new_x = hn::NegMulAdd(a, y, hn::Mul(cosine, x));
        auto new_y = hn::MulAdd(a, x, hn::Mul(cosine, y));
        if constexpr (Complex) {
            const int at = rows * batch + i;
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

// These rotations share no column. Taken phase by phase, their square roots overlap.
template <bool Complex, int Rows>
HWY_INLINE void rotate_all(rotation* rotations, int count, int any_rows, sweep_state* states)
{
    const int rows = Rows ? Rows : any_rows;
    for (int i = 0; i < count; ++i)
        measure<Complex>(rotations[i], rows);
    for (int i = 0; i < count; ++i)
        find_angle<Complex>(rotations[i], states[rotations[i].vector]);
    for (int i = 0; i < count; ++i)
        if (Rows || !hn::AllFalse(tag(), rotations[i].moves))
            rotate<Complex>(rotations[i], rows);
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
    std::fill_n(states, vectors,
                sweep_state{hn::FirstN(d, lanes), hn::FirstN(d, 0), finest, coarsest});
    rotation rotations[2 * batch];
    // A round-robin tournament: `rounds` columns turn, and an even count's last one stays.
    const int rounds = (m.columns - 1) | 1;
    bool any = true;
    for (int done = 0; any && done < max_sweeps; ++done) {
        for (int round = 0; round < rounds; ++round) {
            int count = 0;
            for (int step = m.columns % 2; 2 * step < rounds; ++step) {
                const int p = round - step + (step > round ? rounds : 0);
                const int q =
                    step == 0 ? rounds : round + step - (round + step >= rounds ? rounds : 0);
                for (int v = 0; v < vectors; ++v, ++count) {
                    rotations[count].p = m.data + v * lanes + p * column;
                    rotations[count].q = m.data + v * lanes + q * column;
                    rotations[count].vector = v;
                }
                if (count >= batch || 2 * step + 2 >= rounds)
                    rotate_all<Complex, Rows>(rotations, std::exchange(count, 0), m.rows, states);
            }
        }
        any = false;
        for (int v = 0; v < vectors; ++v) {
            any |= !hn::AllFalse(d, states[v].moved);
            states[v] = {states[v].moved, hn::FirstN(d, 0), hn::Max(states[v].smallest, finest),
                         coarsest};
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
