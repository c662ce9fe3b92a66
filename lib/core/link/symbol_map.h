// How the words of the link's own code become a frame's payload symbols.
#pragma once

#include "core/modem/frame/header.h"

namespace gr::dftcodes::link {

using core::sample;

inline constexpr int word_length = 128;
inline constexpr int max_words = modem::payload_symbols / word_length;

struct symbol_map {
    //! The bits of a rail.
    enum modulation { analog, qpsk, qam16 };

    explicit symbol_map(const modem::header& said)
        : rail_bits(said.rail_bits), bits(said.quantizer_bits)
    {
    }

    int rail_bits;
    int bits; //!< of the quantizer

    bool is_valid() const;
    float quantizer_noise() const;
    int words() const { return bits ? max_words * rail_bits / bits : max_words; }

    //! Takes the words in turn, so that a long burst costs each only a few samples.
    void to_symbols(const sample* code_samples, sample* payload) const;
    //! Gives each code sample's mean and the variance of its error. A symbol of NaN erases it.
    void from_symbols(const sample* payload, const float* variances, sample* code_samples,
                      float* code_variances) const;
};

} // namespace gr::dftcodes::link
