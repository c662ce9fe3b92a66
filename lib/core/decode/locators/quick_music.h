#pragma once

#include "core/decode/check_space.h"
#include "core/numeric/simd/subspace.h"

namespace gr::dftcodes::core {

//! MUSIC in single precision, for DFT codes. It answers only where it can prove that exact
//! arithmetic would find the same positions.
class quick_music
{
public:
    //! Rounding grows with the matrix, and memory with its square.
    static constexpr int max_length = 64;

    //! Uses the first `length` samples of each syndrome.
    quick_music(const check_space& space, int length);

    //! Writes `count` sorted positions for each of up to simd::float_batch words. The first is -1
    //! where it is in doubt. Syndromes start `space.syndrome_length` apart.
    void locate(const cplx* syndromes, int words, int count, int32_t* positions);

private:
    int d_length;
    int d_stride;
    int d_rank_per_error;
    std::vector<int> d_candidates;
    std::vector<simd::matrix_element> d_elements;
    std::vector<float> d_start, d_probes;
    aligned_array<float> d_values, d_nearest, d_scratch;
    simd::subspace_search d_search{};
};

} // namespace gr::dftcodes::core
