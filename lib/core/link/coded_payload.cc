#include "coded_payload.h"

#include <algorithm>

namespace gr::dftcodes::link {

using namespace modem;

namespace {

// Without correction, a symbol that has faded by this factor is erased, and the rest count
// alike.
constexpr float erased_fade = 30;
// The linear decoder needs a noise level only for erasures, and learning one is costly.
constexpr double nominal_noise = 1e-2;
// Of a burst that the variances miss, over the signal. Without a floor, it is learnt in fast fading
// as the size of the gain's errors, and the symbols that could mend the gain are dropped as hit.
constexpr double least_burst_variance = 16 * variance_margin;
// Over the frame's noise. A sample with more is as good as lost, and with more of those than three
// quarters of its checks, a word may amplify its noise far beyond what the decoder expects.
constexpr float lost_variance = 100;
constexpr int most_lost = 3 * (word_length - message_length) / 4;

//! Complex because a burst hits I and Q together; spread because it smears over neighbours.
const code::sptr& link_code()
{
    static const code::sptr made =
        std::make_shared<const code>(word_length, message_length, "complex", "spread");
    return made;
}

source::message_shape coded_shape(const header& said)
{
    link_code(); // made now, so that the first frame does not allocate
    return {symbol_map(said).words(), message_length};
}

void encode_words(const header& said, const sample* message, sample* payload)
{
    const symbol_map map(said);
    sample words[payload_symbols];
    link_code()->encode(message, map.words(), words);
    map.to_symbols(words, payload);
}

decoder_options options_for(coded_payload::correction wanted)
{
    decoder_options options{"bayes", variance_margin};
    if (wanted == coded_payload::correction::none)
        options = {"linear", nominal_noise};
    options.least_impulse_variance = least_burst_variance;
    options.check_stream = false; // the frame has shown where the words are
    return options;
}

} // namespace

const channel_code half_rate_code{coded_shape, encode_words};

coded_payload::coded_payload(correction wanted)
    : d_corrects(wanted == correction::full), d_decoder(link_code(), options_for(wanted))
{
}

void coded_payload::observe(const demodulated_frame& frame)
{
    const symbol_map map(frame.header);
    const heard_payload& heard = frame.payload;
    sample payload[payload_symbols], words[payload_symbols];
    float scales[payload_symbols];
    uint8_t reliable[max_words];
    for (int i = 0; i < payload_symbols; ++i)
        payload[i] = d_corrects || heard.fades[i] < erased_fade ? heard.symbols[i] : NAN;
    d_words = map.words();
    map.from_symbols(payload, heard.variances.data(), words, scales);
    decoder_buffers<sample> buffers{words,           nullptr, nullptr, d_message.data(),
                                    d_errors.data(), nullptr, reliable};
    buffers.noise_scale = d_corrects ? scales : nullptr;
    d_decoder.decode(buffers, d_words);
    link_code()->encode(d_message.data(), d_words, d_codewords.data());

    // The decoder does not count as errors the bursts that it was told of.
    for (int word = 0; d_corrects && word < d_words; ++word) {
        int lost = 0;
        for (int i = word * word_length; i < (word + 1) * word_length; ++i) {
            const bool is_lost =
                scales[i] > lost_variance * std::max(frame.noise, map.quantizer_noise());
            lost += is_lost || std::isnan(words[i].real());
            if (is_lost && !std::isnan(words[i].real()))
                d_errors[i] = words[i] - d_codewords[i];
        }
        reliable[word] &= lost <= most_lost;
    }
    d_is_guessed = frame.is_guessed;
    // A frame of zeros is all in its header.
    d_is_reliable = !frame.is_guessed && (frame.is_clean || frame.header.gain == 0 ||
                                          std::count(reliable, reliable + d_words, 0) == 0);
}

// A decoded symbol leans towards its own noise, and would hide half of every miss. So that share is
// taken out again: with `variance` left by the others, it is variance / (variance + own).
bool coded_payload::predict(const demodulated_frame& frame, symbol_beliefs& out)
{
    const symbol_map map(frame.header);
    if (map.bits > 0)
        return false;
    const heard_payload& heard = frame.payload;
    sample sent[payload_symbols], errors[payload_symbols];
    map.to_symbols(d_codewords.data(), sent);
    map.to_symbols(d_errors.data(), errors);
    float own[payload_symbols];
    for (int i = 0; i < payload_symbols; ++i)
        own[i] = errors[i] != sample(0) || std::isnan(heard.symbols[i].real()) ? HUGE_VALF
                                                                               : heard.variances[i];
    if (std::count(own, own + payload_symbols, HUGE_VALF) > max_words * most_lost) {
        out.means.fill(0);
        out.variances.fill(1);
        return true;
    }
    // The shares add up to the message's length, less what its own power tells.
    constexpr int stride = 5, taken = (payload_symbols + stride - 1) / stride;
    constexpr float rate = float(message_length) / word_length;
    float variance = std::min(frame.noise, 1.f);
    for (int round = 0; round < 6; ++round) {
        float share = 1e-6f;
        for (int i = 0; i < payload_symbols; i += stride)
            share += variance / (variance + own[i]) / taken;
        const float excess = rate * (1 - variance * (1 - share)) / share;
        variance = std::min(variance * excess * excess, 1.f);
    }
    float misfits[max_words] = {};
    for (int i = 0; i < payload_symbols; ++i) {
        const sample& symbol = own[i] == HUGE_VALF ? sent[i] : heard.symbols[i];
        const float raised = 1 + variance / own[i];
        // By rails: GCC passes complex temporaries through memory here, at thrice the time.
        const float re = raised * (symbol.real() - sent[i].real());
        const float im = raised * (symbol.imag() - sent[i].imag());
        out.means[i] = {symbol.real() - re, symbol.imag() - im};
        misfits[i % max_words] += (re * re + im * im) / (variance + own[i]) / word_length;
    }
    // A word that fits worse than its variances say is known that much worse.
    for (int i = 0; i < payload_symbols; ++i)
        out.variances[i] = std::min(1.f, variance * std::max(1.f, misfits[i % max_words]));
    return true;
}

} // namespace gr::dftcodes::link
