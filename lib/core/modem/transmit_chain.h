#pragma once

#include "header_code.h"
#include "modulator.h"

namespace gr::dftcodes::modem {

//! Samples in, IQ out: source coder, channel code, frame, pulse. Only its constructor allocates.
class DFTCODES_API transmit_chain
{
public:
    //! \throws std::invalid_argument with what to change
    explicit transmit_chain(const transmitter_options& options);

    void restart();
    void set_offset(double hertz) { d_modulator.set_offset(hertz); }
    void set_mode(const frame_mode& mode) { d_wanted_mode = mode; }

    //! Returns how many samples it took: none while there is output to pull. Null is silence.
    int push(const float* samples, int count);
    //! Ends the transmission with what it holds, once nothing is left to pull.
    void close();
    //! Returns how many samples it gave.
    int pull(sample* out, int most);

    bool has_output() const;
    //! Whether a transmission has begun that has not been closed.
    bool is_open() const { return d_open; }
    //! How many samples complete the set of one for each channel.
    int missing_channels() const;

private:
    void open();
    void build_frame();

    header d_header;
    frame_mode d_wanted_mode;
    int64_t d_padding; //!< in symbols
    header_code d_header_code;
    modulator d_modulator;

    bool d_open = false;
    uint64_t d_taken = 0; //!< since the counter was 0
    std::array<float, max_capacity> d_samples;
    int d_held = 0;

    // What goes out next, in this order.
    int64_t d_lead_in = 0;
    bool d_frame_waits = false;
    int64_t d_tail = 0;
    per_symbol<sample> d_frame;
};

} // namespace gr::dftcodes::modem
