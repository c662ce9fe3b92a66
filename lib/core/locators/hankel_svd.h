#pragma once

#include "core/linear_map.h"

#include <array>
#include <vector>

namespace gr::dftcodes::core {

/*!
 * Singular values and left singular vectors of syndrome matrices, one in each SIMD lane.
 *
 * The papers decompose the covariance SS'. Working on S itself gives the same subspaces with twice
 * the digits, which adjacent errors need.
 */
class hankel_svd
{
public:
    //! One more than the papers' ceil(length / 2) for even lengths, where theirs leaves no noise
    //! subspace at the full number of errors.
    static int rows_for(int length) { return length / 2 + 1; }

    explicit hankel_svd(int max_length);

    //! Starts a batch. `symmetric` says that each syndrome is its own reversed conjugate, as a real
    //! word's is, so that the work can be done in real numbers.
    void begin(int length, bool symmetric = false);
    //! Adds a syndrome and returns its lane; there are simd::batch of them.
    int add(const cplx* syndrome);
    void decompose();

    int lanes() const { return d_lanes; }
    int length() const { return d_length; }
    int rows() const { return d_rows; }
    int columns() const { return d_columns; }

    //! The i-th largest eigenvalue of SS', for i < columns().
    double eigenvalue(int lane, int i) const { return d_order[lane * d_columns + i].first; }
    int count_above(int lane, double threshold) const;
    //! Writes the leading `count` left singular vectors, one after the other.
    void vectors(int lane, int count, cplx* out) const;

private:
    size_t index(int row, int column, int part, int lane) const
    {
        return size_t((column * (d_symmetric ? 1 : 2) + part) * d_rows + row) * simd::batch + lane;
    }
    void add_symmetric(const cplx* syndrome, double scale, int lane);

    aligned_array<double> d_matrices;
    std::vector<std::pair<double, int>> d_order; //!< eigenvalue and column, largest first
    std::array<double, simd::batch> d_sizes{};
    int d_length = 0;
    int d_rows = 0;
    int d_columns = 0;
    int d_lanes = 0;
    bool d_symmetric = false;
};

} // namespace gr::dftcodes::core
