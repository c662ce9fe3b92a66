#pragma once

#include "core/code/code_tables.h"
#include "core/numeric/simd/lanes.h"

#include <vector>

namespace gr::dftcodes::core {

//! One number for each word of a batch.
using lane_values = Eigen::Array<double, simd::batch, 1>;

/*!
 * Singular values and left singular vectors of syndrome matrices, one in each SIMD lane.
 *
 * The papers decompose the covariance SS'. Working on S itself gives the same subspaces with twice
 * the digits, which adjacent errors need.
 *
 * A DFT code's matrix is Hankel, s[row + column]. That of a DCT or DST code adds the Toeplitz
 * s[row - column], which turns each error's wave into a product of a row's and a column's factor.
 */
class hankel_svd
{
public:
    //! One more than the papers' ceil(length / 2) for even lengths, where theirs leaves no noise
    //! subspace at the full number of errors.
    static int rows_for(int length) { return length / 2 + 1; }

    //! Of a DCT or DST code's matrix. Row 0 of the DST holds each sample twice, and so its noise.
    static double row_weight(transform_kind transform, int row)
    {
        return transform == transform_kind::dst && row == 0 ? M_SQRT1_2 : 1;
    }

    //! For a DFT code.
    explicit hankel_svd(int max_length);
    hankel_svd(const code::tables& code, int max_length);

    //! Takes the first `length` samples of up to simd::batch syndromes that start `stride` apart.
    //! `symmetric` says that each is its own reversed conjugate, as a real word's is, so that the
    //! work can be done in real numbers.
    void decompose(const cplx* syndromes, int stride, int words, int length, bool symmetric);

    int length() const { return d_length; }
    int rows() const { return d_matrices.rows; }
    int columns() const { return d_matrices.columns; }

    //! The i-th largest eigenvalue of SS', for i < columns().
    double eigenvalue(int lane, int i) const
    {
        return d_sizes[column_of(lane, i)][lane] * d_energies[lane];
    }
    //! Whether that eigenvalue is so small beside the others that rounding blurs its vector. A
    //! burst at an end of a DCT or DST word does this, from about n = 20.
    bool is_blurred(int lane, int i) const
    {
        return d_sizes[column_of(lane, i)][lane] < blurred_size;
    }
    //! For a DCT or DST code, all of them if the last is blurred: rounding may hide more.
    int count_above(int lane, double threshold) const;
    //! Writes the leading `count` left singular vectors, one after the other.
    void vectors(int lane, int count, cplx* out) const;

    //! Orthogonal columns. If they are real, row r and its mirror hold the real and imaginary part
    //! of the singular vector's row r, times the root of 2.
    const simd::lane_matrices& matrices() const { return d_matrices; }
    //! The real parts of its rows, then any imaginary ones.
    const lane_values* column(int which) const { return &d_values[index(0, which, 0)]; }
    //! For each column: `factor` over its squared length if it is among the lane's leading ones.
    void weigh_leading(const int* counts, double factor, lane_values* weights) const;

private:
    // A burst's singular values fall by up to 1e6 each, and rounding hides those under 1e-14.
    static constexpr double blurred_size = 1e-7 * 1e-7;

    lane_values& at(int row, int column, int part = 0)
    {
        return d_values[index(row, column, part)];
    }
    int index(int row, int column, int part) const
    {
        return (column * (d_matrices.complex ? 2 : 1) + part) * rows() + row;
    }
    int column_of(int lane, int rank) const;
    void fill_hankel();
    void fill_symmetric();
    void fill_toeplitz_plus_hankel();

    transform_kind d_transform = transform_kind::dft;
    bool d_real_samples = false;
    std::vector<lane_values> d_values, d_real, d_imaginary, d_sizes, d_ranks;
    lane_values d_energies;
    simd::lane_matrices d_matrices{};
    int d_length = 0;
};

} // namespace gr::dftcodes::core
