#pragma once

#include "core/modem/demodulate/demodulator.h"

#include <gnuradio/dftcodes/decoder.h>

namespace gr::dftcodes::modem {

//! Turns a frame's symbols into its message.
class frame_decoder
{
public:
    enum class correction { none, full };

    explicit frame_decoder(correction wanted);

    void restart() { d_decoder.reset(); }
    //! Returns whether every word can be relied on.
    bool decode(const demodulated_frame& frame);

    const sample* message() const { return d_message.data(); }
    //! `word_length` for each word.
    const sample* errors() const { return d_errors.data(); }

    //! Whether `payload` can tell more of this frame's channel.
    static bool gives_pilots(const demodulated_frame& frame)
    {
        return frame.header.mode.bits == 0 && !frame.is_clean;
    }
    const decoded_payload& payload();

private:
    bool d_corrects;
    decoder d_decoder;
    std::array<sample, max_words * message_length> d_message;
    decoded_payload d_payload;
    std::array<sample, payload_symbols> d_codewords, d_errors;
};

} // namespace gr::dftcodes::modem
