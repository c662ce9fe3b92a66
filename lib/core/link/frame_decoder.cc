#include "frame_decoder.h"

#include <algorithm>

namespace gr::dftcodes::modem {
namespace {

// Without correction, a symbol that has faded by this factor is erased, and the rest count
// alike.
constexpr float erased_fade = 30;
// The linear decoder needs a noise level only for erasures, and learning one is costly.
constexpr double nominal_noise = 1e-2;
// The demodulator gives each sample's variance as its scale, and knows it to about 7%.
constexpr double variance_margin = 1.12;
// Over the frame's noise. A sample with more is as good as lost, and with more of those than three
// quarters of its checks, a word may amplify its noise far beyond what the decoder expects.
constexpr float lost_variance = 100;
constexpr int most_lost = 3 * (word_length - message_length) / 4;

decoder_options options_for(frame_decoder::correction wanted)
{
    decoder_options options{"bayes", variance_margin};
    if (wanted == frame_decoder::correction::none)
        options = {"linear", nominal_noise};
    options.check_stream = false; // the frame has shown where the words are
    return options;
}

} // namespace

frame_decoder::frame_decoder(correction wanted)
    : d_corrects(wanted == correction::full), d_decoder(link_code(), options_for(wanted))
{
}

bool frame_decoder::decode(const demodulated_frame& frame)
{
    const frame_mode& mode = frame.header.mode;
    sample payload[payload_symbols], words[payload_symbols];
    float variances[payload_symbols], scales[payload_symbols];
    uint8_t reliable[max_words];
    for (int i = 0; i < payload_symbols; ++i) {
        const int slot = layout().payload_slots[i];
        variances[i] = frame.variances[slot];
        payload[i] = d_corrects || frame.fades[slot] < erased_fade ? frame.symbols[slot] : NAN;
    }
    mode.from_symbols(payload, variances, words, scales);
    decoder_buffers<sample> buffers{words,           nullptr, nullptr, d_message.data(),
                                    d_errors.data(), nullptr, reliable};
    buffers.noise_scale = d_corrects ? scales : nullptr;
    d_decoder.decode(buffers, mode.words());
    link_code()->encode(d_message.data(), mode.words(), d_codewords.data());

    // The decoder does not count as errors the bursts that it was told of.
    for (int word = 0; d_corrects && word < mode.words(); ++word) {
        int lost = 0;
        for (int i = word * word_length; i < (word + 1) * word_length; ++i) {
            const bool is_lost =
                scales[i] > lost_variance * std::max(frame.noise, mode.quantizer_noise());
            lost += is_lost || std::isnan(words[i].real());
            if (is_lost && !std::isnan(words[i].real()))
                d_errors[i] = words[i] - d_codewords[i];
        }
        reliable[word] &= lost <= most_lost;
    }
    // A frame of zeros is all in its header.
    return !frame.is_guessed && (frame.is_clean || frame.header.gain == 0 ||
                                 std::count(reliable, reliable + mode.words(), 0) == 0);
}

const decoded_payload& frame_decoder::payload()
{
    sample errors[payload_symbols];
    frame_mode().to_symbols(d_codewords.data(), d_payload.sent.data());
    frame_mode().to_symbols(d_errors.data(), errors);
    for (int i = 0; i < payload_symbols; ++i)
        d_payload.is_hit[i] = errors[i] != sample(0);
    return d_payload;
}

} // namespace gr::dftcodes::modem
