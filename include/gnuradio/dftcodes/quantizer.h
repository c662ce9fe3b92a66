#pragma once

#include <gnuradio/dftcodes/api.h>

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace gr::dftcodes {

/*!
 * \brief A uniform, mid-rise, saturating quantizer of real values.
 *
 * Indices run from 0 to 2^bits - 1. NaN and infinity stay erasures: value NaN, index -1.
 */
class DFTCODES_API quantizer
{
public:
    static constexpr int max_bits = 24;
    static constexpr int32_t erased_index = -1;

    quantizer(int bits, double step);

    int bits() const { return d_bits; }
    double step() const { return d_step; }
    //! How many values have fallen outside the range so far.
    uint64_t overloads() const { return d_overloads; }
    void set_overloads(uint64_t count) { d_overloads = count; }

    //! T is float or double. Either output may be null.
    template <class T>
    void quantize(const T* in, size_t count, T* values, int32_t* indices);

    //! \throws std::invalid_argument on an index that this quantizer never gives
    void values(const int32_t* indices, size_t count, double* out) const;

private:
    int d_bits;
    double d_step;
    std::atomic<uint64_t> d_overloads{0};
};

} // namespace gr::dftcodes
