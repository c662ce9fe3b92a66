// Numbers in bytes, high bits first.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::dftcodes::core {

class bit_writer
{
public:
    explicit bit_writer(uint8_t* bytes) : d_bytes(bytes) {}

    void put(uint64_t value, int width)
    {
        for (int bit = width - 1; bit >= 0; --bit, ++d_size) {
            const uint8_t earlier = d_size % 8 ? d_bytes[d_size / 8] : 0;
            d_bytes[d_size / 8] = earlier | (value >> bit & 1) << (7 - d_size % 8);
        }
    }

    int size() const { return d_size; }

private:
    uint8_t* d_bytes;
    int d_size = 0;
};

class bit_reader
{
public:
    bit_reader(const uint8_t* bytes, size_t size) : d_bytes(bytes), d_end(8 * size) {}

    //! Zeros past the end.
    uint64_t take(int width)
    {
        uint64_t value = 0;
        for (; width > 0; --width, ++d_at)
            value = value << 1 | (d_at < d_end ? d_bytes[d_at / 8] >> (7 - d_at % 8) & 1 : 0);
        return value;
    }

    bool is_in_last_byte() const { return d_at <= d_end && d_at + 8 > d_end; }

private:
    const uint8_t* d_bytes;
    size_t d_end;
    size_t d_at = 0;
};

} // namespace gr::dftcodes::core
