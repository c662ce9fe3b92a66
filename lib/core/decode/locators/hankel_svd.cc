#include "hankel_svd.h"

#include "trigonometric_syndrome.h"

namespace gr::dftcodes::core {

hankel_svd::hankel_svd(int max_length)
    : d_values(size_t(2) * rows_for(max_length) * rows_for(max_length)), d_real(max_length),
      d_imaginary(max_length), d_sizes(rows_for(max_length)), d_ranks(rows_for(max_length))
{
}

hankel_svd::hankel_svd(const code::tables& code, int max_length) : hankel_svd(max_length)
{
    d_transform = code.frequencies.transform;
    d_real_samples = !code.complex && !code.frequencies.is_fourier();
}

void hankel_svd::decompose(const cplx* syndromes, int stride, int words, int length, bool symmetric)
{
    d_length = length;
    const bool complex = !symmetric && !d_real_samples;
    d_matrices = {d_values[0].data(), rows_for(length), length - length / 2, complex, words};
    for (int lane = 0; lane < simd::batch; ++lane) {
        const cplx* syndrome = syndromes + std::min(lane, words - 1) * stride;
        for (int l = 0; l < length; ++l) {
            d_real[l][lane] = syndrome[l].real();
            d_imaginary[l][lane] = syndrome[l].imag();
        }
    }
    d_energies = 0;
    for (int l = 0; l < length; ++l)
        d_energies += d_real[l].square() + d_imaginary[l].square();
    const lane_values scale = d_energies.max(1e-300).sqrt().inverse();
    for (int l = 0; l < length; ++l) {
        d_real[l] *= scale;
        d_imaginary[l] *= scale;
    }

    if (d_transform != transform_kind::dft)
        fill_toeplitz_plus_hankel();
    else if (symmetric)
        fill_symmetric();
    else
        fill_hankel();
    simd::orthogonalize(d_matrices, d_sizes[0].data(), d_ranks[0].data());
}

void hankel_svd::fill_hankel()
{
    for (int column = 0; column < columns(); ++column) {
        std::copy_n(&d_real[column], rows(), &at(0, column, 0));
        std::copy_n(&d_imaginary[column], rows(), &at(0, column, 1));
    }
}

// The weights give every entry about the noise of one sample.
void hankel_svd::fill_toeplitz_plus_hankel()
{
    for (int part = 0; part < (d_matrices.complex ? 2 : 1); ++part) {
        const lane_values* samples = part ? d_imaginary.data() : d_real.data();
        for (int column = 0; column < columns(); ++column)
            for (int row = 0; row < rows(); ++row)
                at(row, column, part) =
                    (column == 0 ? 0.5 : M_SQRT1_2) * row_weight(d_transform, row) *
                    (samples[row + column] + continued(d_transform, samples, row - column));
    }
}

// Sums and differences of mirrored rows make mirrored columns conjugate; their real and imaginary
// parts then form a real matrix with the same singular values.
void hankel_svd::fill_symmetric()
{
    for (int column = 0; 2 * column < columns(); ++column) {
        const int twin = columns() - 1 - column;
        for (int row = 0; 2 * row < rows(); ++row) {
            const int mirror = rows() - 1 - row, upper = row + column, lower = mirror + column;
            const double weight =
                (column == twin ? M_SQRT1_2 : 1) * (row == mirror ? M_SQRT1_2 : 1);
            // Where a row or column is its own mirror, the later value stands.
            at(mirror, twin) = weight * (d_real[lower] - d_real[upper]);
            at(mirror, column) = weight * (d_imaginary[upper] - d_imaginary[lower]);
            at(row, twin) = weight * (d_imaginary[upper] + d_imaginary[lower]);
            at(row, column) = weight * (d_real[upper] + d_real[lower]);
        }
    }
}

int hankel_svd::column_of(int lane, int rank) const
{
    int column = 0;
    while (column + 1 < columns() && d_ranks[column][lane] != rank)
        ++column;
    return column;
}

int hankel_svd::count_above(int lane, double threshold) const
{
    int count = 0;
    for (int column = 0; column < columns(); ++column)
        count += d_sizes[column][lane] * d_energies[lane] > threshold;
    const bool may_hide_more =
        d_transform != transform_kind::dft && count > 0 && is_blurred(lane, count - 1);
    return may_hide_more ? columns() : count;
}

void hankel_svd::weigh_leading(const int* counts, double factor, lane_values* weights) const
{
    const lane_values limits =
        Eigen::Map<const Eigen::Array<int, simd::batch, 1>>(counts).cast<double>();
    for (int column = 0; column < columns(); ++column)
        weights[column] =
            (limits - d_ranks[column]).max(0).min(1) * factor / d_sizes[column].max(1e-300);
}

void hankel_svd::vectors(int lane, int count, cplx* out) const
{
    for (int i = 0; i < count; ++i, out += rows()) {
        const int column = column_of(lane, i);
        const double scale = 1 / std::sqrt(std::max(d_sizes[column][lane], 1e-300));
        const auto value = [&](int row, int part) {
            return scale * d_values[index(row, column, part)][lane];
        };
        for (int row = 0; row < rows(); ++row) {
            const int mirror = rows() - 1 - row;
            if (d_matrices.complex)
                out[row] = {value(row, 0), value(row, 1)};
            else if (row < mirror)
                out[row] = cplx(value(row, 0), value(mirror, 0)) * M_SQRT1_2;
            else
                out[row] = row == mirror ? value(row, 0) : std::conj(out[mirror]);
        }
    }
}

} // namespace gr::dftcodes::core
