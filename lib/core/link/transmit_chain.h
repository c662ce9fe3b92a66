#pragma once

#include "core/modem/frame/header_code.h"
#include "core/modem/send/modulator.h"
#include "core/source/source_encoder.h"

namespace gr::dftcodes::modem {

//! Samples in, IQ out: source coder, channel code, frame, pulse. It allocates only when it is made,
//! and for its first adaptive frame.
class DFTCODES_API transmit_chain
{
public:
    //! \throws std::invalid_argument with what to change
    explicit transmit_chain(const transmitter_options& options);

    void restart();
    void set_offset(double hertz) { d_modulator.set_offset(hertz); }
    //! \throws std::invalid_argument with what to change. Any thread may call it.
    frame_mode checked_mode(const link_mode& mode) const;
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
    int missing_channels() const { return d_open ? d_source.missing_channels() : 0; }

private:
    void open();
    bool may_change_mode() const;
    void send_frame();

    source_encoder d_source;
    frame_mode d_wanted_mode;
    int64_t d_padding; //!< in symbols
    header_code d_header_code;
    modulator d_modulator;

    bool d_open = false;
    // Symbols of silence, before and after the frames that are due.
    int64_t d_lead_in = 0;
    int64_t d_tail = 0;
};

} // namespace gr::dftcodes::modem
