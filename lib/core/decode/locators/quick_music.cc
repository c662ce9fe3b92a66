#include "quick_music.h"

#include "core/decode/error_count.h"
#include "hankel_svd.h"

#include <random>

namespace gr::dftcodes::core {
namespace {

//! A row of the real matrix: the real part of a weighted sum of two rows of the Hankel matrix.
//! Each weight is real or imaginary.
struct real_row {
    int row[2];
    cplx weight[2];
};

// A symmetric syndrome needs only sums and differences of mirrored rows. Any other needs real and
// imaginary parts, in which each error spans two dimensions.
std::vector<real_row> real_rows(int rows, bool symmetric)
{
    const cplx j(0, 1);
    std::vector<real_row> made;
    for (int row = 0; row < (symmetric ? rows / 2 : rows); ++row) {
        const int mirror = rows - 1 - row;
        const double own = symmetric ? M_SQRT1_2 : 1, other = symmetric ? M_SQRT1_2 : 0;
        made.push_back({{row, mirror}, {own, other}});
        made.push_back({{row, mirror}, {-j * own, j * other}});
    }
    if (symmetric && rows % 2)
        made.push_back({{rows / 2, 0}, {1, 0}});
    return made;
}

//! Columns 2c and 2c + 1 are the real and imaginary part of the Hankel matrix's column c.
simd::matrix_element element_of(const real_row& row, int column, double scale)
{
    simd::matrix_element element;
    for (int i = 0; i < 2; ++i) {
        const cplx weight = scale * row.weight[i] * (column % 2 ? cplx(0, -1) : 1);
        element.index[i] = 2 * (row.row[i] + column / 2) + (weight.imag() != 0);
        element.weight[i] = float(weight.real() - weight.imag());
    }
    return element;
}

} // namespace

quick_music::quick_music(const check_space& space, int length)
    : d_length(length), d_values(2 * length * lanes), d_counts(lanes), d_nearest(length * lanes)
{
    const bool symmetric = length == space.n - space.code.k && is_symmetric(space.code, length);
    d_search.rank_per_probe = symmetric ? 1 : 2;
    const int height = hankel_svd::rows_for(length);
    const std::vector<real_row> rows = real_rows(height, symmetric);
    // A symmetric matrix's later columns mirror its earlier ones; a middle one has no twin.
    const int columns = d_search.rank_per_probe * (length - length / 2);
    for (const real_row& row : rows)
        for (int c = 0; c < columns; ++c)
            d_elements.push_back(element_of(row, c, c == columns / 2 * 2 ? M_SQRT1_2 : 1));

    for (int p = 0; p < space.n; ++p) {
        if (!space.searchable[p])
            continue;
        d_candidates.push_back(p);
        const long frequency = long(p) * space.code.frequencies.step % space.n;
        for (const real_row& row : rows) {
            cplx sum = 0;
            for (int i = 0; i < 2; ++i)
                sum += row.weight[i] * turn(frequency * (height - 1 - 2 * row.row[i]), 2 * space.n);
            d_probes.push_back(float(sum.real() / std::sqrt(height)));
        }
    }

    std::minstd_rand generator;
    for (size_t i = 0; i < rows.size() * rows.size(); ++i)
        d_start.push_back(float(generator()) / float(generator.max()) - 0.5f);

    d_search.rows = int(rows.size());
    d_search.columns = columns;
    d_search.probe_count = int(d_candidates.size());
    d_scratch = aligned_array<float>(d_search.scratch_size());
    d_search.values = d_values.data();
    d_search.elements = d_elements.data();
    d_search.start = d_start.data();
    d_search.probes = d_probes.data();
    d_search.wanted = d_counts.data();
    d_search.nearest = d_nearest.data();
    d_search.scratch = d_scratch.data();
}

void quick_music::search(int words)
{
    d_search.lanes = words;
    d_search.most_wanted = int(*std::max_element(&d_counts[0], &d_counts[0] + words));
    simd::find_nearest_probes(d_search);
}

} // namespace gr::dftcodes::core
