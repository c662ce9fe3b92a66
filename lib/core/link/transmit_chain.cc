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
    : d_source(checked(options).stream, options.tuning.symbol_rate),
      d_wanted_mode(checked_mode(options.mode)),
      d_padding(std::llround(options.padding * options.tuning.symbol_rate)),
      d_modulator(options.tuning)
{
    link_code();
}

frame_mode transmit_chain::checked_mode(const link_mode& mode) const
{
    const frame_mode chosen = frame_mode::chosen(mode);
    d_source.check(chosen);
    return chosen;
}

void transmit_chain::restart()
{
    d_modulator.restart();
    d_source.start({});
    d_open = false;
    d_lead_in = d_tail = 0;
}

bool transmit_chain::has_output() const
{
    return d_source.frame_is_due() || d_tail > 0 || !d_modulator.is_empty();
}

// A receiver takes another mode for another stream, which starts with its first channel.
bool transmit_chain::may_change_mode() const
{
    return !(d_source.mode() == d_wanted_mode) && missing_channels() == 0;
}

void transmit_chain::open()
{
    if (!d_open) {
        d_modulator.restart();
        d_lead_in = d_padding;
    }
    if (!d_open || d_source.has_ended() ||
        (may_change_mode() && !d_source.mode().is_adaptive() && d_source.is_empty()))
        d_source.start(d_wanted_mode);
    d_source.set_design_snr(d_wanted_mode.design_snr);
    d_open = true;
}

int transmit_chain::push(const float* samples, int count)
{
    if (count == 0 || has_output())
        return 0;
    open();
    const int taken = d_source.push(samples, count);
    // An adaptive stream has its overlap yet to send.
    if (may_change_mode() && d_source.mode().is_adaptive() && d_source.frame_is_due())
        d_source.end();
    return taken;
}

void transmit_chain::close()
{
    if (!d_open || d_source.has_ended())
        open();
    d_source.end();
    d_tail = d_padding + tail_symbols + d_modulator.lag();
    d_open = false;
}

void transmit_chain::send_frame()
{
    sample message[max_words * message_length], words[payload_symbols];
    sample payload[payload_symbols], coded_header[header_symbols], frame[frame_symbols];
    const header said = d_source.encode(message);
    link_code()->encode(message, said.mode.words(), words);
    said.mode.to_symbols(words, payload);
    d_header_code.encode(said.pack(), coded_header);
    assemble(coded_header, payload, frame);
    d_modulator.push(frame, frame_symbols);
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
        } else if (d_source.frame_is_due()) {
            send_frame();
        } else {
            push_silence(d_tail);
        }
    }
    return given;
}

} // namespace gr::dftcodes::modem
