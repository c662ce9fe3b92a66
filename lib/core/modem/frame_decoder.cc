#include "frame_decoder.h"

#include <algorithm>

namespace gr::dftcodes::modem {
namespace {

// The linear decoder needs a noise level only for erasures, and learning one is costly.
constexpr double nominal_noise = 1e-2;

decoder_options options_for(frame_decoder::correction wanted)
{
    decoder_options options;
    if (wanted == frame_decoder::correction::none)
        options = {"linear", nominal_noise};
    options.check_stream = false; // the frame has shown where the words are
    return options;
}

} // namespace

frame_decoder::frame_decoder(correction wanted) : d_decoder(link_code(), options_for(wanted)) {}

bool frame_decoder::decode(const demodulated_frame& frame)
{
    const frame_mode& mode = frame.header.mode;
    sample payload[payload_symbols], words[payload_symbols], message[max_words * message_length];
    uint8_t reliable[max_words];
    for (int i = 0; i < payload_symbols; ++i)
        payload[i] = frame.symbols[layout().payload_slots[i]];
    mode.from_symbols(payload, words);
    d_decoder.decode<sample>({words, nullptr, nullptr, message, d_errors.data(), nullptr, reliable},
                             mode.words());
    source::decode_plain(message, frame.header.gain, mode.message_shape(), d_samples.data());
    // A frame of zeros is all in its header.
    return frame.is_clean || frame.header.gain == 0 ||
           std::count(reliable, reliable + mode.words(), 0) == 0;
}

} // namespace gr::dftcodes::modem
