#include "music_function.h"

namespace gr::dftcodes::core {

music_function::music_function(int n, int max_length)
    : d_n(n), d_max_rows(hankel_svd::rows_for(max_length)),
      d_probes(size_t(simd::padded<double>(n)) * d_max_rows), d_real_probes(d_probes.size()),
      d_weights(d_max_rows)
{
    for (int p = 0; p < n; ++p)
        for (int row = 0; row < d_max_rows; ++row)
            d_probes[p * d_max_rows + row] = turn(long(p) * row, n);
}

// With its phase taken from the middle row, a probe is its own reversed conjugate too.
void music_function::make_real_probes(int rows)
{
    d_real_rows = rows;
    for (int p = 0; p < d_n; ++p) {
        double* probe = &d_real_probes[p * d_max_rows];
        for (int row = 0; 2 * row < rows; ++row) {
            const int mirror = rows - 1 - row;
            const cplx value = M_SQRT2 * turn(long(p) * (row - mirror), 2 * d_n);
            probe[mirror] = -value.imag();
            probe[row] = row == mirror ? 1 : value.real();
        }
    }
}

void music_function::evaluate(const hankel_svd& svd, const error_counts& counts,
                              lane_values* distances)
{
    const bool complex = svd.matrices().complex;
    if (!complex && svd.rows() != d_real_rows)
        make_real_probes(svd.rows());
    svd.weigh_leading(counts.data(), 1.0 / svd.rows(), d_weights.data());
    simd::probe(svd.matrices(), d_weights[0].data(),
                complex ? as_parts(d_probes.data()) : d_real_probes.data(),
                (complex ? 2 : 1) * d_max_rows, (d_n + 3) / 4 * 4, distances->data());
}

} // namespace gr::dftcodes::core
