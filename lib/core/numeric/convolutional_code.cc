#include "convolutional_code.h"

#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/fec/cc_encoder.h>

#include <algorithm>
#include <cmath>

namespace gr::dftcodes::core {
namespace {

constexpr int constraint_length = 7;
constexpr int polynomials[] = {109, 79};
// The decoder takes bytes around 128. This leaves room for three times a clean value.
constexpr float soft_scale = 40;

} // namespace

convolutional_code::convolutional_code(int bits)
    : d_bits(bits),
      d_encoder(fec::code::cc_encoder::make(bits, constraint_length, 2,
                                            {polynomials[0], polynomials[1]}, 0, CC_TERMINATED)),
      d_decoder(fec::code::cc_decoder::make(bits, constraint_length, 2,
                                            {polynomials[0], polynomials[1]}, 0, 0, CC_TERMINATED))
{
}

void convolutional_code::encode(const uint8_t* bits, uint8_t* coded)
{
    d_encoder->generic_work(const_cast<uint8_t*>(bits), coded);
}

void convolutional_code::decode(const float* soft, uint8_t* bits)
{
    uint8_t levels[coded_size(max_bits)];
    for (int i = 0; i < coded_size(d_bits); ++i)
        levels[i] =
            std::isnan(soft[i]) ? 128 : uint8_t(std::clamp(128 + soft_scale * soft[i], 0.f, 255.f));
    d_decoder->generic_work(levels, bits);
}

} // namespace gr::dftcodes::core
