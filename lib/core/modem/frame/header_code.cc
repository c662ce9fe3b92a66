#include "header_code.h"

namespace gr::dftcodes::modem {
namespace {

constexpr int header_bits = 8 * header_bytes;
constexpr int coded_bits = core::convolutional_code::coded_size(header_bits);
constexpr int header_rails = 2 * header_symbols;

//! Neighbours in the code lie far apart in the frame, so that a burst costs single bits.
int rail_of(int coded_bit) { return coded_bit * 67 % header_rails; }

} // namespace

void header_code::encode(const packed_header& bytes, sample* symbols)
{
    uint8_t bits[header_bits], coded[coded_bits];
    for (int i = 0; i < header_bits; ++i)
        bits[i] = bytes[i / 8] >> (7 - i % 8) & 1;
    d_code.encode(bits, coded);
    auto* rails = reinterpret_cast<float*>(symbols);
    for (int i = 0; i < header_rails; ++i)
        rails[i] = -float(M_SQRT1_2) * layout().header_signs[i];
    for (int i = 0; i < coded_bits; ++i)
        rails[rail_of(i)] *= coded[i] ? -1 : 1;
}

packed_header header_code::decode(const sample* symbols)
{
    const auto* rails = reinterpret_cast<const float*>(symbols);
    const float* signs = layout().header_signs.data();
    float soft[coded_bits];
    for (int i = 0; i < coded_bits; ++i)
        soft[i] = float(M_SQRT2) * rails[rail_of(i)] * signs[rail_of(i)];
    uint8_t bits[header_bits];
    d_code.decode(soft, bits);
    packed_header bytes{};
    for (int i = 0; i < header_bits; ++i)
        bytes[i / 8] |= bits[i] << (7 - i % 8);
    return bytes;
}

} // namespace gr::dftcodes::modem
