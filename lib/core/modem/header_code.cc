#include "header_code.h"

#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/fec/cc_encoder.h>

#include <algorithm>

namespace gr::dftcodes::modem {
namespace {

constexpr int constraint_length = 7;
const std::vector<int> polynomials = {109, 79};

constexpr int header_bits = 8 * header_bytes;
constexpr int coded_bits = 2 * (header_bits + constraint_length - 1);
constexpr int header_rails = 2 * header_symbols;

// The decoder takes bytes around 128. This leaves room for three times a clean rail.
constexpr float soft_scale = 56;

//! Neighbours in the code lie far apart in the frame, so that a burst costs single bits.
int rail_of(int coded_bit) { return coded_bit * 67 % header_rails; }

} // namespace

header_code::header_code()
    : d_encoder(fec::code::cc_encoder::make(header_bits, constraint_length, 2, polynomials, 0,
                                            CC_TERMINATED)),
      d_decoder(fec::code::cc_decoder::make(header_bits, constraint_length, 2, polynomials, 0, 0,
                                            CC_TERMINATED))
{
}

void header_code::encode(const packed_header& bytes, sample* symbols)
{
    uint8_t bits[header_bits], coded[coded_bits];
    for (int i = 0; i < header_bits; ++i)
        bits[i] = bytes[i / 8] >> (7 - i % 8) & 1;
    d_encoder->generic_work(bits, coded);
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
    uint8_t levels[coded_bits], bits[header_bits];
    for (int i = 0; i < coded_bits; ++i) {
        const float level = 128 + soft_scale * rails[rail_of(i)] * signs[rail_of(i)];
        levels[i] = std::isnan(level) ? 128 : uint8_t(std::clamp(level, 0.f, 255.f));
    }
    d_decoder->generic_work(levels, bits);
    packed_header bytes{};
    for (int i = 0; i < header_bits; ++i)
        bytes[i / 8] |= bits[i] << (7 - i % 8);
    return bytes;
}

} // namespace gr::dftcodes::modem
