#include "lmmse.h"

#include "kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/lmmse.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Doubles, because an extrinsic variance is a small difference of terms as large as the SNR.
using tag = hn::CappedTag<double, batch>;
constexpr int lanes = hn::MaxLanes(tag());
// Rows beyond its own that a stretch takes in, for each symbol of delay spread and at most. With
// 20% of the symbols known, more of them gain under 0.05 dB.
constexpr int overlap_per_tap = 2, max_overlap = 40;

//! A complex number in each lane.
struct cell {
    double re[lanes], im[lanes];

    std::complex<double> at(int lane) const { return {re[lane], im[lane]}; }
    void set(int lane, std::complex<double> value)
    {
        re[lane] = value.real();
        im[lane] = value.imag();
    }
};

enum class term { plain, conjugate };
enum class sign { plus, minus };
const cell nothing{};

//! out = start +- the sum of left[i * step] * right[i], or of the left's conjugates.
template <sign Sign, term Left = term::plain>
HWY_INLINE void add_products(const cell& start, const cell* left, int step, const cell* right,
                             int count, cell& out)
{
    const tag d;
    auto rr = hn::Zero(d), ii = rr, ri = rr, ir = rr;
    for (const cell* end = right + count; right != end; left += step, ++right) {
        const auto a = hn::LoadU(d, left->re), b = hn::LoadU(d, left->im);
        const auto x = hn::LoadU(d, right->re), y = hn::LoadU(d, right->im);
        rr = hn::MulAdd(a, x, rr);
        ii = hn::MulAdd(b, y, ii);
        ri = hn::MulAdd(a, y, ri);
        ir = hn::MulAdd(b, x, ir);
    }
    const auto re = Left == term::plain ? hn::Sub(rr, ii) : hn::Add(rr, ii);
    const auto im = Left == term::plain ? hn::Add(ri, ir) : hn::Sub(ri, ir);
    const auto x = hn::LoadU(d, start.re), y = hn::LoadU(d, start.im);
    hn::StoreU(Sign == sign::plus ? hn::Add(x, re) : hn::Sub(x, re), d, out.re);
    hn::StoreU(Sign == sign::plus ? hn::Add(y, im) : hn::Sub(y, im), d, out.im);
}

template <term In = term::plain>
HWY_INLINE void scale(const cell& in, hn::Vec<tag> factor, cell& out)
{
    const tag d;
    hn::StoreU(hn::Mul(hn::LoadU(d, in.re), factor), d, out.re);
    hn::StoreU(hn::Mul(hn::LoadU(d, in.im), In == term::plain ? factor : hn::Neg(factor)), d,
               out.im);
}

//! One group of stretches. With H the gains, and V and N the symbols' and the noise's variances,
//! the rows' covariance is S = H V H' + N = L D L'.
class stretches
{
public:
    stretches(const lmmse_job& job, int first)
        : d_job(job), d_taps(job.taps), d_own((job.rows + d_taps + batch - 2) / batch),
          d_overlap(HWY_MIN(overlap_per_tap * (d_taps - 1), max_overlap)),
          d_rows(d_own + 2 * d_overlap), d_first(first * d_own - d_overlap - (d_taps - 1))
    {
        cell* next = reinterpret_cast<cell*>(job.scratch);
        const auto take = [&](int width) {
            next += (d_rows + 2 * d_taps) * width;
            return next - (d_rows + d_taps) * width;
        };
        d_gains = take(d_taps);
        d_factor = take(d_taps);
        d_pull = take(1);
        d_means = take(1);
        d_variances = take(1);
        d_misses = take(1);
        d_inverse = next;
    }

    void run()
    {
        load();
        for (int n = 0; n < d_rows; ++n) {
            eliminate(n);
            if (d_job.cavities && n >= d_overlap && n < d_overlap + d_own)
                write_row(n);
        }
        for (int n = d_rows - 1; n >= d_overlap; --n) {
            invert(n);
            if (n < d_overlap + d_own)
                write_symbol(n);
        }
    }

private:
    int row_of(int n, int lane) const { return d_first + lane * d_own + n; }
    //! Row n of S's inverse, at its diagonal. Only the latest rows are kept.
    cell* inverse(int n) { return d_inverse + n % max_lmmse_taps * 2 * d_taps + d_taps; }

    void load()
    {
        const int taps = d_taps;
        std::fill_n(d_factor - taps * taps, taps * taps, nothing);
        std::fill_n(d_gains + d_rows * taps, taps * taps, nothing);
        std::fill_n(d_inverse, max_lmmse_taps * 2 * taps, nothing);
        std::fill_n(d_pull - taps, d_rows + 2 * taps, nothing);
        for (int n = 0; n < d_rows + taps; ++n)
            for (int lane = 0; lane < lanes; ++lane) {
                const int row = row_of(n, lane), near = std::clamp(row, 0, d_job.rows - 1);
                const int symbol = std::clamp(row, 0, d_job.rows + taps - 2);
                d_means[n].set(lane, d_job.means[symbol]);
                d_variances[n].set(lane, {d_job.variances[symbol], d_job.noise[near]});
            }
        load_rows(d_job.received, d_pull, 1);
        for (int i = 0; i < taps; ++i)
            load_rows(d_job.gains + i * d_job.rows, d_gains + i, taps);
    }

    //! Outside the job's rows nothing is heard.
    void load_rows(const std::complex<float>* in, cell* out, int step)
    {
        for (int n = 0; n < d_rows; ++n)
            for (int lane = 0; lane < lanes; ++lane)
                out[n * step].set(lane, unsigned(row_of(n, lane)) < unsigned(d_job.rows)
                                            ? in[row_of(n, lane)]
                                            : 0);
    }

    //! Column n of L, with D and its inverse on the diagonal; and the row's innovation.
    void eliminate(int n)
    {
        const tag d;
        const int taps = d_taps;
        const cell* gains = d_gains + n * taps;
        cell *column = d_factor + n * taps, heard[max_lmmse_taps], earlier[max_lmmse_taps];
        for (int i = 0; i < taps; ++i)
            scale<term::conjugate>(gains[i], hn::LoadU(d, d_variances[n + i].re), heard[i]);
        for (int k = 1; k < taps; ++k)
            scale<term::conjugate>(column[k - k * taps], hn::LoadU(d, column[-k * taps].re),
                                   earlier[k]);
        for (int i = 0; i < taps; ++i) {
            add_products<sign::plus>(nothing, gains + i * taps, 1, heard + i, taps - i, column[i]);
            add_products<sign::minus>(column[i], column + i + 1 - taps, 1 - taps, earlier + 1,
                                      taps - 1 - i, column[i]);
        }
        const auto noise = hn::LoadU(d, d_variances[n].im);
        const auto pivot = hn::Add(hn::Max(hn::LoadU(d, column->re), hn::Zero(d)), noise);
        const auto per_pivot = hn::Div(hn::Set(d, 1), pivot);
        hn::StoreU(pivot, d, column->re);
        hn::StoreU(per_pivot, d, column->im);
        for (int i = 1; i < taps; ++i)
            scale(column[i], per_pivot, column[i]);

        add_products<sign::minus>(d_pull[n], gains, 1, d_means + n, taps, d_pull[n]);
        add_products<sign::minus>(d_pull[n], column - (taps - 1) * (taps - 1), taps - 1,
                                  d_pull + n - (taps - 1), taps - 1, d_pull[n]);
    }

    //! The band of S's inverse by Takahashi's recursion, and its product with the rows' misses.
    void invert(int n)
    {
        const tag d;
        const cell* below = d_factor + n * d_taps + 1;
        const int count = d_taps - 1;
        cell *own = inverse(n), start{};
        for (int i = 1; i <= count; ++i) {
            cell* later = inverse(n + i) - i;
            add_products<sign::minus>(nothing, later + 1, 1, below, count, *later);
            scale<term::conjugate>(*later, hn::Set(d, 1), own[i]);
        }
        const auto per_pivot = hn::LoadU(d, below[-1].im);
        hn::StoreU(per_pivot, d, start.re);
        add_products<sign::minus>(start, own + 1, 1, below, count, *own);
        hn::StoreU(hn::Zero(d), d, own->im);

        scale(d_pull[n], per_pivot, d_pull[n]);
        add_products<sign::minus, term::conjugate>(d_pull[n], below, 1, d_pull + n + 1, count,
                                                   d_pull[n]);
        const auto variance = hn::Div(hn::Set(d, 1), hn::LoadU(d, own->re));
        scale(d_pull[n], variance, d_misses[n]);
    }

    void write_row(int n)
    {
        const cell* column = d_factor + n * d_taps;
        for (int lane = 0; lane < lanes; ++lane) {
            const int row = row_of(n, lane);
            if (row < 0 || row >= d_job.rows)
                continue;
            d_job.innovations[row] = d_pull[n].at(lane);
            d_job.innovation_variances[row] = float(column->re[lane] - d_variances[n].im[lane]);
            for (int k = 1; k < d_taps; ++k)
                d_job.factor[(row + 1) * (d_taps - 1) - k] = -column[k - k * d_taps].at(lane);
        }
    }

    //! The one that row n is the first to hear.
    void write_symbol(int n)
    {
        const tag d;
        const int taps = d_taps, last = taps - 1;
        cell path[max_lmmse_taps], solved[max_lmmse_taps], worth, pull, posterior;
        for (int k = 0; k < taps; ++k)
            path[k] = d_gains[(n + k) * taps + last - k];
        // For the worth alone, half of the Hermitian window is enough.
        for (int k = 0; k < taps; ++k) {
            const cell* diagonal = inverse(n + k);
            if (d_job.cavities) {
                add_products<sign::plus>(nothing, diagonal - k, 1, path, taps, solved[k]);
            } else {
                add_products<sign::plus>(nothing, diagonal - k, 1, path, k, solved[k]);
                scale(solved[k], hn::Set(d, 2), solved[k]);
                add_products<sign::plus>(solved[k], diagonal, 1, path + k, 1, solved[k]);
            }
        }
        add_products<sign::plus, term::conjugate>(nothing, path, 1, solved, taps, worth);
        add_products<sign::plus, term::conjugate>(nothing, path, 1, d_pull + n, taps, pull);

        const auto prior = hn::LoadU(d, d_variances[n + last].re);
        const auto spread =
            hn::Div(hn::Set(d, 1), hn::Max(hn::LoadU(d, worth.re), hn::Set(d, 1e-30)));
        cell factor{}, extrinsic, *cavities = path;
        hn::StoreU(spread, d, factor.re);
        add_products<sign::plus>(d_means[n + last], &factor, 0, &pull, 1, extrinsic);
        hn::StoreU(hn::Sub(spread, prior), d, worth.re);
        hn::StoreU(prior, d, factor.re);
        add_products<sign::plus>(d_means[n + last], &factor, 0, &pull, 1, posterior);
        const int wanted = d_job.cavities ? taps : 0;
        for (int k = 0; k < wanted; ++k) {
            scale(solved[k], prior, solved[k]);
            add_products<sign::minus, term::conjugate>(posterior, solved + k, 0, d_misses + n + k,
                                                       1, cavities[k]);
        }

        const lmmse_job& job = d_job;
        for (int lane = 0; lane < lanes && row_of(n, lane) < job.rows; ++lane) {
            const int row = row_of(n, lane);
            job.extrinsic[row + last] = extrinsic.at(lane);
            job.extrinsic_variances[row + last] = float(HWY_MAX(worth.re[lane], 0.0));
            job.posterior[row + last] = posterior.at(lane);
            for (int k = HWY_MAX(0, -row); k < HWY_MIN(wanted, job.rows - row); ++k)
                job.cavities[(last - k) * job.rows + row + k] = cavities[k].at(lane);
        }
    }

    const lmmse_job& d_job;
    const int d_taps, d_own, d_overlap, d_rows, d_first;
    cell *d_gains, *d_factor, *d_inverse, *d_means;
    cell* d_pull;      //!< received; then L's inverse times its miss; then S's
    cell* d_variances; //!< a symbol's, and as the imaginary part a row's
    cell* d_misses;    //!< of each row, from what the others predict
};

size_t scratch_size(int rows)
{
    constexpr int taps = max_lmmse_taps;
    const int longest = (rows + taps) / batch + 1 + 2 * max_overlap + 2 * taps;
    return size_t(longest * (2 * taps + 4) + 2 * taps * taps) * 2 * batch;
}

void solve_stretches(const lmmse_job& job)
{
    for (int first = 0; first < batch; first += lanes)
        stretches(job, first).run();
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(solve_stretches);

size_t lmmse_scratch(int rows) { return HWY_STATIC_DISPATCH(scratch_size)(rows); }

void solve_lmmse(const lmmse_job& job) { HWY_DYNAMIC_DISPATCH(solve_stretches)(job); }

} // namespace gr::dftcodes::core::simd
#endif
