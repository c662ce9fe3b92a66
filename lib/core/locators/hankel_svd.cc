#include "hankel_svd.h"

namespace gr::dftcodes::core {

hankel_svd::hankel_svd(int max_length)
    : d_matrices(size_t(2) * rows_for(max_length) * rows_for(max_length) * simd::batch),
      d_order(rows_for(max_length) * simd::batch)
{
}

void hankel_svd::begin(int length, bool symmetric)
{
    d_length = length;
    d_rows = rows_for(length);
    d_columns = length - d_rows + 1;
    d_symmetric = symmetric;
    d_lanes = 0;
    std::fill_n(d_matrices.data(), index(0, d_columns, 0, 0), 0.0);
}

int hankel_svd::add(const cplx* syndrome)
{
    const int lane = d_lanes++;
    d_sizes[lane] = std::sqrt(energy(syndrome, d_length));
    const double scale = d_sizes[lane] > 0 ? 1 / d_sizes[lane] : 0;
    if (d_symmetric) {
        add_symmetric(syndrome, scale, lane);
        return lane;
    }
    for (int column = 0; column < d_columns; ++column) {
        for (int row = 0; row < d_rows; ++row) {
            d_matrices[index(row, column, 0, lane)] = scale * syndrome[row + column].real();
            d_matrices[index(row, column, 1, lane)] = scale * syndrome[row + column].imag();
        }
    }
    return lane;
}

// Sums and differences of mirrored rows make mirrored columns conjugate; their real and imaginary
// parts then form a real matrix with the same singular values.
void hankel_svd::add_symmetric(const cplx* syndrome, double scale, int lane)
{
    for (int column = 0; 2 * column < d_columns; ++column) {
        const int twin = d_columns - 1 - column;
        const double weight = column == twin ? scale * M_SQRT1_2 : scale;
        const auto put = [&](int row, cplx value) {
            d_matrices[index(row, twin, 0, lane)] = weight * value.imag();
            d_matrices[index(row, column, 0, lane)] = weight * value.real();
        };
        for (int row = 0; 2 * row < d_rows; ++row) {
            const int mirror = d_rows - 1 - row;
            const cplx upper = syndrome[row + column], lower = syndrome[mirror + column];
            put(mirror, (upper - lower) * cplx(0, -1));
            put(row, row == mirror ? upper * M_SQRT2 : upper + lower);
        }
    }
}

void hankel_svd::decompose()
{
    simd::orthogonalize(d_matrices.data(), d_rows, d_columns, !d_symmetric, 1e-14);
    const int height = d_symmetric ? d_rows : 2 * d_rows;
    for (int column = 0; column < d_columns; ++column) {
        std::array<double, simd::batch> sums{};
        const double* values = &d_matrices[index(0, column, 0, 0)];
        for (int i = 0; i < height; ++i, values += simd::batch)
            for (int lane = 0; lane < simd::batch; ++lane)
                sums[lane] += values[lane] * values[lane];
        for (int lane = 0; lane < d_lanes; ++lane)
            d_order[lane * d_columns + column] = {sums[lane] * energy(d_sizes[lane]), column};
    }
    for (int lane = 0; lane < d_lanes; ++lane)
        std::sort(&d_order[lane * d_columns], &d_order[lane * d_columns] + d_columns,
                  std::greater<>());
}

int hankel_svd::count_above(int lane, double threshold) const
{
    int count = 0;
    while (count < d_columns && eigenvalue(lane, count) > threshold)
        ++count;
    return count;
}

void hankel_svd::vectors(int lane, int count, cplx* out) const
{
    for (int i = 0; i < count; ++i, out += d_rows) {
        const auto [value, column] = d_order[lane * d_columns + i];
        const double scale = value > 0 ? d_sizes[lane] / std::sqrt(value) : 0;
        const auto at = [&, c = column](int row, int part) {
            return scale * d_matrices[index(row, c, part, lane)];
        };
        for (int row = 0; row < d_rows; ++row) {
            const int mirror = d_rows - 1 - row;
            if (!d_symmetric)
                out[row] = {at(row, 0), at(row, 1)};
            else if (row < mirror)
                out[row] = cplx(at(row, 0), at(mirror, 0)) * M_SQRT1_2;
            else
                out[row] = row == mirror ? at(row, 0) : std::conj(out[mirror]);
        }
    }
}

} // namespace gr::dftcodes::core
