#include "subspace.h"

#include <cfloat>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/subspace.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using tag = hn::CappedTag<float, float_batch>;
using vec = hn::Vec<tag>;
using mask = hn::Mask<tag>;

// Each step shrinks the subspace's error by the ratio of noise to the weakest error's power.
constexpr int power_steps = 3;
// Between this and its inverse, a matrix's energy is safe from underflow and overflow.
constexpr float least_energy = 1e-25f;
// Answers that a turn of the subspace by this angle would change are left to double precision.
constexpr float near_tie = 1e-4f;

HWY_INLINE vec all(float value) { return hn::Set(tag(), value); }

//! Subspace iteration on the covariance R, for one vector's lanes. Sizes of 0 are not fixed.
//! `rank` is the highest of any lane; past a lane's own, its basis vectors are zero.
template <int Rows, int Rank>
class subspace_iteration
{
public:
    explicit subspace_iteration(const subspace_search& search)
        : d_search(search), d_covariance(reinterpret_cast<vec*>(search.scratch)),
          d_basis(d_covariance + rows() * rows()), d_image(d_basis + rows() * rank()),
          d_projected(d_image + rows() * rank()), d_lowest(d_projected + rank() * rank()),
          d_distances(d_lowest + rank() + 1), d_matrix(d_distances + search.probe_count)
    {
    }

    HWY_INLINE void run(int lane)
    {
        d_wanted = hn::LoadU(tag(), d_search.wanted + lane);
        d_rank = hn::Mul(d_wanted, all(float(d_search.rank_per_probe)));
        const mask in_range = form_covariance(d_search.values + lane);
        for (int i = 0; i < rank() * rows(); ++i)
            d_basis[i] = all(d_search.start[i]);
        multiply();
        for (int step = 0; step < power_steps; ++step) {
            orthonormalize();
            multiply();
        }
        const vec rounding = rounding_bound();
        const vec angle = measure_distances(rounding);
        write_nearest(hn::And(in_range, is_within(angle, rounding)), d_search.nearest + lane);
    }

private:
    int rows() const { return Rows ? Rows : d_search.rows; }
    int rank() const { return Rank ? Rank : d_search.rank_per_probe * d_search.most_wanted; }
    HWY_INLINE mask uses(int vector) const { return hn::Lt(all(float(vector)), d_rank); }

    static HWY_INLINE vec dot(const vec* a, const vec* b, int size)
    {
        vec sum = hn::Mul(a[0], b[0]);
        for (int i = 1; i < size; ++i)
            sum = hn::MulAdd(a[i], b[i], sum);
        return sum;
    }

    HWY_INLINE void subtract(vec factor, const vec* direction, vec* from) const
    {
        for (int i = 0; i < rows(); ++i)
            from[i] = hn::NegMulAdd(factor, direction[i], from[i]);
    }

    //! Scaled to a trace of 1.
    HWY_INLINE mask form_covariance(const float* values)
    {
        const int columns = d_search.columns;
        for (int i = 0; i < rows() * columns; ++i) {
            const matrix_element& element = d_search.elements[i];
            const vec first = hn::LoadU(tag(), values + element.index[0] * float_batch),
                      second = hn::LoadU(tag(), values + element.index[1] * float_batch);
            d_matrix[i] =
                hn::MulAdd(all(element.weight[0]), first, hn::Mul(all(element.weight[1]), second));
        }
        const vec energy = dot(d_matrix, d_matrix, rows() * columns);
        const vec scale = hn::Div(all(1), energy);
        for (int i = 0; i < rows(); ++i)
            for (int j = 0; j <= i; ++j)
                d_covariance[i * rows() + j] = d_covariance[j * rows() + i] =
                    hn::Mul(scale, dot(d_matrix + i * columns, d_matrix + j * columns, columns));
        return hn::Gt(hn::Min(energy, scale), all(least_energy));
    }

    HWY_INLINE void multiply()
    {
        for (int j = 0; j < rank(); ++j)
            for (int i = 0; i < rows(); ++i)
                d_image[j * rows() + i] =
                    dot(d_covariance + i * rows(), d_basis + j * rows(), rows());
    }

    HWY_INLINE void orthonormalize()
    {
        for (int j = 0; j < rank(); ++j) {
            vec* image = d_image + j * rows();
            for (const vec* done = d_basis; done < d_basis + j * rows(); done += rows())
                subtract(dot(done, image, rows()), done, image);
            const vec scale = hn::Div(all(1), hn::Sqrt(dot(image, image, rows())));
            for (int i = 0; i < rows(); ++i)
                d_basis[j * rows() + i] = hn::IfThenElseZero(uses(j), hn::Mul(scale, image[i]));
        }
    }

    //! Of any quantity here, all being at most 1: from the sums, and from a skewed basis.
    HWY_INLINE vec rounding_bound() const
    {
        vec bound = hn::MulAdd(d_rank, all(FLT_EPSILON * float(rows())),
                               all(2 * FLT_EPSILON * float(rows())));
        for (int j = 0; j < rank(); ++j)
            for (int i = 0; i <= j; ++i) {
                const vec product = dot(d_basis + i * rows(), d_basis + j * rows(), rows());
                const vec exact = hn::IfThenElseZero(uses(j), all(i == j));
                bound = hn::MulAdd(all(2), hn::Abs(hn::Sub(product, exact)), bound);
            }
        return bound;
    }

    //! Returns the sine of the angle by which the subspace can turn before the nearest probes
    //! change: no probe's distance moves by more than that.
    HWY_INLINE vec measure_distances(vec rounding)
    {
        const int wanted = d_search.most_wanted;
        std::fill_n(d_lowest, wanted + 1, all(2));
        const float* probe = d_search.probes;
        for (int p = 0; p < d_search.probe_count; ++p, probe += rows()) {
            vec squared = all(1);
            for (int j = 0; j < rank(); ++j) {
                vec along = all(0);
                for (int i = 0; i < rows(); ++i)
                    along = hn::MulAdd(all(probe[i]), d_basis[j * rows() + i], along);
                squared = hn::NegMulAdd(along, along, squared);
            }
            d_distances[p] = squared;
            for (int i = 0; i <= wanted; ++i) {
                const vec kept = d_lowest[i];
                d_lowest[i] = hn::Min(kept, squared);
                squared = hn::Max(kept, squared);
            }
        }
        d_farthest_taken = d_lowest[0];
        vec nearest_left = d_lowest[1];
        for (int i = 1; i < wanted; ++i) {
            const mask taken = hn::Lt(all(float(i)), d_wanted);
            d_farthest_taken = hn::IfThenElse(taken, d_lowest[i], d_farthest_taken);
            nearest_left = hn::IfThenElse(taken, d_lowest[i + 1], nearest_left);
        }
        const vec gap = hn::Sub(hn::Sqrt(hn::Sub(nearest_left, rounding)),
                                hn::Sqrt(hn::Add(d_farthest_taken, rounding)));
        return hn::MulSub(gap, all(0.5f), all(near_tie));
    }

    // Davis and Kahan's theorem: with B = Q'RQ, the sine of the angle from the basis Q to the true
    // subspace is at most |RQ - QB| over the gap from B's eigenvalues down to R's trailing ones,
    // and those are at most 1 - trace B. NaN fails every comparison, and so counts as doubt.
    HWY_INLINE mask is_within(vec angle, vec rounding)
    {
        vec trailing = all(1), residual = all(0);
        for (int j = 0; j < rank(); ++j) {
            vec *image = d_image + j * rows(), *projected = d_projected + j * rank();
            for (int i = 0; i < rank(); ++i)
                projected[i] = dot(d_basis + i * rows(), image, rows());
            for (int i = 0; i < rank(); ++i)
                subtract(projected[i], d_basis + i * rows(), image);
            trailing = hn::Sub(trailing, projected[j]);
            residual = hn::Add(residual, dot(image, image, rows()));
        }
        const vec gap = hn::Div(hn::Add(hn::Sqrt(residual), rounding), angle);
        return hn::And(hn::Gt(angle, all(0)),
                       eigenvalues_exceed(hn::MulAdd(all(2), rounding, hn::Add(trailing, gap))));
    }

    //! They do if elimination on B - floor I meets only positive pivots.
    HWY_INLINE mask eigenvalues_exceed(vec floor)
    {
        mask positive = hn::FirstN(tag(), float_batch);
        for (int j = 0; j < rank(); ++j) {
            const vec* row = d_projected + j * rank();
            const vec pivot = hn::IfThenElse(uses(j), hn::Sub(row[j], floor), all(1));
            positive = hn::And(positive, hn::Gt(pivot, all(0)));
            for (int i = j + 1; i < rank(); ++i) {
                const vec factor = hn::Div(row[i], pivot);
                vec* later = d_projected + i * rank();
                for (int c = i; c < rank(); ++c)
                    later[c] = hn::NegMulAdd(factor, row[c], later[c]);
            }
        }
        return positive;
    }

    HWY_INLINE void write_nearest(mask proved, float* out)
    {
        const int wanted = d_search.most_wanted;
        vec* nearest = d_lowest;
        for (int p = d_search.probe_count - 1; p >= 0; --p) {
            const mask taken = hn::Le(d_distances[p], d_farthest_taken);
            for (int i = wanted - 1; i > 0; --i)
                nearest[i] = hn::IfThenElse(taken, nearest[i - 1], nearest[i]);
            nearest[0] = hn::IfThenElse(taken, all(float(p)), nearest[0]);
        }
        nearest[0] = hn::IfThenElse(proved, nearest[0], all(-1));
        for (int i = 0; i < wanted; ++i)
            hn::StoreU(nearest[i], tag(), out + i * float_batch);
    }

    const subspace_search d_search;
    vec *d_covariance, *d_basis, *d_image, *d_projected, *d_lowest, *d_distances, *d_matrix;
    vec d_wanted, d_rank, d_farthest_taken;
};

template <int Rows, int Rank>
HWY_NOINLINE void search_lanes(const subspace_search& search)
{
    subspace_iteration<Rows, Rank> iteration(search);
    for (int lane = 0; lane < search.lanes; lane += hn::Lanes(tag()))
        iteration.run(lane);
}

// Short loops cost more than their work unless their length is known.
template <int Rows>
HWY_INLINE void search_any_rank(const subspace_search& search)
{
    const int rank = search.rank_per_probe * search.most_wanted;
    rank == 1   ? search_lanes<Rows, 1>(search)
    : rank == 2 ? search_lanes<Rows, 2>(search)
                : search_lanes<Rows, 0>(search);
}

void search_any_size(const subspace_search& search)
{
    search.rows == 4   ? search_any_rank<4>(search)
    : search.rows == 5 ? search_any_rank<5>(search)
    : search.rows == 6 ? search_any_rank<6>(search)
                       : search_lanes<0, 0>(search);
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(search_any_size);

void find_nearest_probes(const subspace_search& search)
{
    HWY_DYNAMIC_DISPATCH(search_any_size)(search);
}

} // namespace gr::dftcodes::core::simd
#endif
