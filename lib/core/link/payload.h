// How a frame's code samples become its payload symbols.
#pragma once

#include "core/modem/frame/frame.h"
#include "core/source/plain.h"

#include <gnuradio/dftcodes/code.h>
#include <gnuradio/dftcodes/link.h>

namespace gr::dftcodes::modem {

inline constexpr int word_length = 128;
inline constexpr int message_length = 64;
inline constexpr int max_words = payload_symbols / word_length;
//! The most real values in a frame.
inline constexpr int max_capacity = 2 * message_length * max_words;

//! Complex because a burst hits I and Q together; spread because it smears over neighbours.
DFTCODES_API const code::sptr& link_code();

struct DFTCODES_API frame_mode {
    //! As a header numbers them. For the quantized kinds, that is the bits of a rail too.
    //! Adaptive frames, which the hybrid mode sends too, have a header of their own.
    enum kind_number { analog, qpsk, qam16, numbered_kinds, adaptive = numbered_kinds };

    int kind = analog;
    int bits = 0;                       //!< of the quantizer
    std::optional<double> design_snr{}; //!< only a transmitter knows it, so it is not compared

    //! \throws std::invalid_argument with what to change
    static frame_mode chosen(const link_mode& mode);

    bool is_valid() const;
    bool is_adaptive() const { return kind == adaptive; }
    float quantizer_noise() const;
    int symbols_per_code_sample() const { return bits ? bits / kind : 1; }
    int words() const { return max_words / symbols_per_code_sample(); }
    //! Real values in a frame.
    int capacity() const { return 2 * message_length * words(); }
    source::message_shape message_shape() const
    {
        return {words(), message_length, layout().message_signs.data()};
    }
    bool operator==(const frame_mode& other) const
    {
        return kind == other.kind && bits == other.bits;
    }

    //! Takes the words in turn, so that a long burst costs each only a few samples.
    void to_symbols(const sample* code_samples, sample* payload) const;
    //! Gives each code sample's mean and the variance of its error. A symbol of NaN erases it.
    void from_symbols(const sample* payload, const float* variances, sample* code_samples,
                      float* code_variances) const;
};

} // namespace gr::dftcodes::modem
