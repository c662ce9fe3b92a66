#pragma once

#include "core/numeric/simd/kernels.h"
#include "fourier_map.h"

#include <Eigen/Core>
#include <hwy/aligned_allocator.h>

#include <algorithm>

namespace gr::dftcodes::core {

//! Zeroed storage that starts on a vector boundary.
template <class T>
class aligned_array
{
public:
    aligned_array() = default;
    explicit aligned_array(size_t size) : d_data(hwy::AllocateAligned<T>(std::max<size_t>(size, 1)))
    {
        if (!d_data)
            throw std::bad_alloc();
        std::fill_n(d_data.get(), size, T{});
    }

    T* data() const { return d_data.get(); }
    T& operator[](size_t i) const { return d_data[i]; }

private:
    hwy::AlignedFreeUniquePtr<T[]> d_data;
};

//! How a vector lies in memory; simd/kernels.h describes the planar forms.
enum class layout { real, complex, planar_real, planar_complex };

template <class S>
inline constexpr layout packed = is_complex<S> ? layout::complex : layout::real;

template <class S>
inline constexpr layout planar = is_complex<S> ? layout::planar_complex : layout::planar_real;

//! Element i of a planar vector.
template <class S>
S planar_at(const part_of<S>* vector, int width, int i)
{
    if constexpr (is_complex<S>)
        return {vector[i], vector[width + i]};
    else
        return vector[i];
}

//! A matrix laid out for the SIMD product, in precision T. A real output is the real part.
template <class T>
class linear_map
{
public:
    linear_map() = default;

    linear_map(const Eigen::MatrixXcd& matrix, layout from, layout to)
        : d_input_parts(from == layout::complex ? 2 : 1), d_rows(int(matrix.cols()) * d_input_parts)
    {
        const int size = int(matrix.rows());
        const bool is_planar = to == layout::planar_real || to == layout::planar_complex;
        const int output_parts = to == layout::complex || to == layout::planar_complex ? 2 : 1;
        const int width = is_planar ? simd::padded<T>(size) : size;
        d_placement = {is_planar ? 1 : output_parts, output_parts == 1 ? 0 : is_planar ? width : 1};
        d_columns = width * output_parts;
        d_stride = simd::padded<T>(d_columns);
        d_data = aligned_array<T>(size_t(d_rows) * d_stride);
        for (int row = 0; row < d_rows; ++row) {
            const cplx unit = row % d_input_parts ? cplx(0, 1) : cplx(1, 0);
            for (int i = 0; i < size; ++i) {
                const cplx value = unit * matrix(i, row / d_input_parts);
                T* out = &d_data[size_t(row) * d_stride + (is_planar ? i : i * output_parts)];
                out[0] = T(value.real());
                if (output_parts == 2)
                    out[is_planar ? width : 1] = T(value.imag());
            }
        }
    }

    //! Offers the same map as an FFT, which `apply` takes if the matrix is large.
    void offer(fourier_map::side in, fourier_map::side out, std::vector<fourier_map::term> terms)
    {
        const size_t column_bytes = sizeof(T) * d_rows * d_input_parts;
        if (column_bytes >= (d_input_parts == 2 ? 1024 : 1536) ||
            sizeof(T) * d_rows * d_columns >= 512 << 10)
            d_fourier = fourier_map::make(in, out, std::move(terms));
    }

    //! Real numbers in one output vector.
    int output_size() const { return d_columns; }

    //! The matrix's column i, in the output's layout.
    const T* column(int i) const { return &d_data[size_t(i) * d_input_parts * d_stride]; }

    void apply(const T* in, size_t words, T* out) const
    {
        if (!d_fourier)
            return simd::multiply(in, d_rows, words, {d_data.data(), d_rows, d_columns, d_stride},
                                  out);
        for (size_t w = 0; w < words; ++w)
            d_fourier->apply(in + w * d_rows, d_input_parts == 2, out + w * d_columns, d_placement);
    }

    //! Applies only the first `inputs` columns, to shorter vectors.
    void apply_left(int inputs, const T* in, size_t words, T* out) const
    {
        const int rows = inputs * d_input_parts;
        simd::multiply(in, rows, words, {d_data.data(), rows, d_columns, d_stride}, out);
    }

    //! Computes only the first `size` real numbers of each output.
    void apply_top(int size, const T* in, size_t words, T* out) const
    {
        simd::multiply(in, d_rows, words, {d_data.data(), d_rows, size, d_stride}, out);
    }

private:
    int d_input_parts = 1;
    int d_rows = 0;
    int d_columns = 0;
    int d_stride = 0;
    aligned_array<T> d_data;
    std::shared_ptr<const fourier_map> d_fourier;
    fourier_map::placement d_placement{};
};

} // namespace gr::dftcodes::core
