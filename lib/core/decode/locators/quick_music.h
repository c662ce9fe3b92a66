#pragma once

#include "core/decode/check_space.h"
#include "core/numeric/simd/subspace.h"

namespace gr::dftcodes::core {

//! MUSIC in single precision, for DFT codes. It answers only where it can prove that exact
//! arithmetic would find the same positions.
class quick_music
{
public:
    static constexpr int lanes = simd::float_batch;

    static bool suits(const check_space& space, int length)
    {
        return space.is_circulant && length <= max_length;
    }

    //! Uses the first `length` samples of each syndrome.
    quick_music(const check_space& space, int length);

    //! Takes a syndrome's real and imaginary parts, and its count of errors, from 1.
    template <class P>
    void load(int lane, const P* syndrome, int count)
    {
        for (int i = 0; i < 2 * d_length; ++i)
            d_values[i * lanes + lane] = float(syndrome[i]);
        d_counts[lane] = float(count);
    }

    //! Searches the first `words` lanes.
    void search(int words);

    //! Writes a lane's sorted positions, or returns false if they are in doubt.
    bool read(int lane, int32_t* positions) const
    {
        if (d_nearest[lane] < 0)
            return false;
        for (int i = 0; i < int(d_counts[lane]); ++i)
            positions[i] = d_candidates[int(d_nearest[i * lanes + lane])];
        return true;
    }

private:
    //! Rounding grows with the matrix, and memory with its square.
    static constexpr int max_length = 64;

    int d_length;
    std::vector<int> d_candidates;
    std::vector<simd::matrix_element> d_elements;
    std::vector<float> d_start, d_probes;
    aligned_array<float> d_values, d_counts, d_nearest, d_scratch;
    simd::subspace_search d_search{};
};

} // namespace gr::dftcodes::core
