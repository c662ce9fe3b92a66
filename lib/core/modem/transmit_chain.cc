#include "transmit_chain.h"

#include "core/numeric/checks.h"

namespace gr::dftcodes::modem {
namespace {

// Empties the filters at both ends, so that a receiver needs nothing more for the last frame.
constexpr int tail_symbols = 64;
constexpr double max_padding = 10;

const transmitter_options& checked(const transmitter_options& options)
{
    check_format(options.stream);
    options.tuning.check();
    if (!(options.padding >= 0 && options.padding <= max_padding))
        core::refuse("padding must be 0 to ", max_padding, " seconds, not ", options.padding);
    return options;
}

} // namespace

transmit_chain::transmit_chain(const transmitter_options& options)
    : d_header{checked(options).stream}, d_wanted_mode(frame_mode::chosen(options.mode)),
      d_padding(std::llround(options.padding * options.tuning.symbol_rate)),
      d_modulator(options.tuning)
{
    link_code();
}

void transmit_chain::restart()
{
    d_modulator.restart();
    d_open = d_frame_waits = false;
    d_lead_in = d_tail = d_taken = d_held = 0;
}

bool transmit_chain::has_output() const
{
    return d_frame_waits || d_tail > 0 || !d_modulator.is_empty();
}

int transmit_chain::missing_channels() const
{
    const long channels = d_header.stream.channels;
    return int((channels - d_taken % channels) % channels);
}

void transmit_chain::open()
{
    if (!d_open) {
        d_modulator.restart();
        d_lead_in = d_padding;
    }
    // A receiver takes another mode for another stream, which starts with its first channel.
    if (!d_open || (!(d_header.mode == d_wanted_mode) && d_held == 0 && missing_channels() == 0)) {
        d_header.mode = d_wanted_mode;
        d_header.counter = d_taken = 0;
    }
    d_open = true;
}

int transmit_chain::push(const float* samples, int count)
{
    if (count == 0 || has_output())
        return 0;
    open();
    const int taken = std::min(count, d_header.mode.capacity() - d_held);
    if (samples)
        std::copy_n(samples, taken, &d_samples[d_held]);
    else
        std::fill_n(&d_samples[d_held], taken, 0);
    d_held += taken;
    d_taken += taken;
    if (d_held == d_header.mode.capacity())
        build_frame();
    return taken;
}

void transmit_chain::close()
{
    if (!d_open)
        open();
    build_frame();
    d_tail = d_padding + tail_symbols + d_modulator.lag();
    d_open = false;
    d_taken = 0;
}

void transmit_chain::build_frame()
{
    const frame_mode& mode = d_header.mode;
    sample message[max_words * message_length], words[payload_symbols];
    sample payload[payload_symbols], coded_header[header_symbols];
    d_header.count = d_held;
    d_header.gain = source::encode_plain(d_samples.data(), d_held, mode.message_shape(), message);
    link_code()->encode(message, mode.words(), words);
    mode.to_symbols(words, payload);
    d_header_code.encode(d_header.pack(), coded_header);
    assemble(coded_header, payload, d_frame.data());
    d_header.counter = (d_header.counter + 1) % counter_period;
    d_held = 0;
    d_frame_waits = true;
}

int transmit_chain::pull(sample* out, int most)
{
    const auto push_silence = [&](int64_t& left) {
        const int count = int(std::min<int64_t>(left, frame_symbols));
        d_modulator.push(nullptr, count);
        left -= count;
    };
    int given = 0;
    while (given < most && has_output()) {
        if (!d_modulator.is_empty()) {
            given += d_modulator.pull(out + given, most - given);
        } else if (d_lead_in > 0) {
            push_silence(d_lead_in);
        } else if (d_frame_waits) {
            d_modulator.push(d_frame.data(), frame_symbols);
            d_frame_waits = false;
        } else {
            push_silence(d_tail);
        }
    }
    return given;
}

} // namespace gr::dftcodes::modem
