#include "bare_payload.h"

namespace gr::dftcodes::link {
namespace {

// Its multiples lie nearly as evenly as the golden ratio's, so a burst of any length is scattered:
// 7 symbols in a row are 108 values apart or more, and 17 are 41.
constexpr int interleaver_stride = 283;
// Of the noise over the signal. A symbol that has faded further says next to nothing, and the few
// such would outweigh all others in any mean.
constexpr float lost_fade = 10;

int value_in(int symbol) { return symbol * interleaver_stride % modem::payload_symbols; }

source::message_shape bare_shape(const header&) { return {1, modem::payload_symbols}; }

void interleave(const header&, const sample* message, sample* payload)
{
    for (int i = 0; i < modem::payload_symbols; ++i)
        payload[i] = message[value_in(i)];
}

} // namespace

const channel_code no_code{bare_shape, interleave};

void bare_payload::observe(const modem::demodulated_frame& frame)
{
    for (int i = 0; i < modem::payload_symbols; ++i) {
        const bool is_lost = frame.payload.fades[i] * frame.noise > lost_fade;
        d_values[value_in(i)] = is_lost ? NAN : frame.payload.symbols[i];
        d_variances[value_in(i)] = frame.payload.variances[i];
    }
    d_is_guessed = frame.is_guessed;
}

} // namespace gr::dftcodes::link
