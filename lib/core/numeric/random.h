#pragma once

#include <array>
#include <cstdint>

namespace gr::dftcodes::core {

//! SplitMix64. Unlike the standard distributions, it draws the same numbers on every platform.
class random_bits
{
public:
    explicit random_bits(uint64_t seed) : d_state(seed) {}

    uint64_t next()
    {
        uint64_t z = (d_state += 0x9e3779b97f4a7c15);
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }

    int below(int bound) { return int(next() % uint64_t(bound)); }

    //! In (0, 1].
    double uniform() { return double((next() >> 11) + 1) * 0x1p-53; }

private:
    uint64_t d_state;
};

//! Standard normal values, made a block at a time on the SIMD kernels.
class random_normals
{
public:
    explicit random_normals(uint64_t seed) : d_bits(seed) {}

    //! Takes up to `count` values, and lowers `count` to the number taken.
    const float* take(std::size_t& count);

    double next()
    {
        std::size_t one = 1;
        return *take(one);
    }

private:
    static constexpr std::size_t block = 1024;
    random_bits d_bits;
    std::array<float, block> d_values{};
    std::size_t d_used = block;
};

} // namespace gr::dftcodes::core
