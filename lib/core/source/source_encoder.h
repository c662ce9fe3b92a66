#pragma once

#include "core/modem/frame/header.h"
#include "core/source/adaptive/adaptive.h"

namespace gr::dftcodes::modem {

//! Gathers a stream's samples into frames, and gives each frame's header and message.
class DFTCODES_API source_encoder
{
public:
    source_encoder(const stream_format& stream, double symbol_rate);

    //! \throws std::invalid_argument if that mode cannot carry the stream
    void check(const frame_mode& mode) const;
    //! How many frames a stream of so many samples takes.
    int64_t frames_for(const frame_mode& mode, int64_t samples) const;

    //! Drops what it holds, and begins a stream.
    void start(const frame_mode& mode);
    void set_design_snr(std::optional<double> snr) { d_header.mode.design_snr = snr; }
    //! Returns how many samples it took: some, unless a frame is due. Null is silence.
    int push(const float* samples, int count);
    //! Makes due the frames that end the stream.
    void end();
    header encode(sample* message);

    const frame_mode& mode() const { return d_header.mode; }
    bool frame_is_due() const { return d_owed || (d_held > 0 && d_held >= frame_size()); }
    bool is_empty() const { return d_held == 0; }
    bool has_ended() const { return d_has_ended; }
    //! How many samples complete the set of one for each channel.
    int missing_channels() const;

private:
    int frame_size() const;

    header d_header;
    const source::decimal_rate d_symbol_rate;
    const source::geometry d_shape;
    std::optional<source::adaptive_encoder> d_adaptive;

    uint64_t d_taken = 0;
    std::vector<float> d_samples = std::vector<float>(max_capacity);
    int d_held = 0;
    std::optional<int> d_owed; //!< once it is ending: samples that a receiver is yet to get
    bool d_has_ended = false;
};

} // namespace gr::dftcodes::modem
