#include <gnuradio/dftcodes/quantizer.h>

#include "core/numeric/checks.h"
#include "core/numeric/simd/kernels.h"

namespace gr::dftcodes {

quantizer::quantizer(int bits, double step) : d_bits(bits), d_step(step)
{
    core::check_range("bits", bits, 1, max_bits);
    if (!(step >= 1e-30 && step <= 1e30))
        core::refuse("step must be positive, from 1e-30 to 1e30, not ", step);
}

template <class T>
void quantizer::quantize(const T* in, size_t count, T* values, int32_t* indices)
{
    constexpr size_t block = 1024;
    T levels[block];
    size_t overloads = 0;
    for (size_t done = 0; done < count; done += block) {
        const size_t size = std::min(block, count - done);
        overloads +=
            core::simd::quantize(in + done, size, T(d_step), T(1 << (d_bits - 1)),
                                 values ? values + done : nullptr, indices ? levels : nullptr);
        if (indices)
            std::transform(levels, levels + size, indices + done, [](T x) { return int32_t(x); });
    }
    d_overloads += overloads;
}

void quantizer::values(const int32_t* indices, size_t count, double* out) const
{
    const int half = 1 << (d_bits - 1);
    for (size_t i = 0; i < count; ++i) {
        core::check_range("indices", indices[i], erased_index, 2 * half - 1);
        out[i] = indices[i] == erased_index ? NAN : (indices[i] - half + 0.5) * d_step;
    }
}

template void quantizer::quantize(const float*, size_t, float*, int32_t*);
template void quantizer::quantize(const double*, size_t, double*, int32_t*);

} // namespace gr::dftcodes
