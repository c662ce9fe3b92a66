#include "random.h"

#include "core/numeric/simd/kernels.h"

#include <algorithm>

namespace gr::dftcodes::core {

const float* random_normals::take(size_t& count)
{
    if (d_used == block) {
        std::array<int32_t, block> uniform;
        for (size_t i = 0; i < block / 2; ++i) {
            const uint64_t bits = d_bits.next();
            uniform[i] = int32_t(bits >> 33);
            uniform[i + block / 2] = int32_t(bits & 0x7fffffff);
        }
        simd::box_muller(uniform.data(), block / 2, d_values.data());
        d_used = 0;
    }
    count = std::min(count, block - d_used);
    d_used += count;
    return &d_values[d_used - count];
}

} // namespace gr::dftcodes::core
