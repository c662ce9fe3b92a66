#pragma once

#include "equalizer.h"
#include "header_code.h"
#include "matched_filter.h"

namespace gr::dftcodes::modem {

//! A frame as it came off the air, with its statistics.
struct demodulated_frame {
    modem::header header;
    frame_place place;          //!< as measured
    per_symbol<sample> symbols; //!< equalized; NaN where the signal was absent
    float noise = 0;            //!< N0 / Es, between bursts
    bool is_clean = false;      //!< all known symbols came within -40 dB, so nothing needs repair
};

//! Turns the samples of one frame, roughly placed, into its header and symbols.
class demodulator
{
public:
    //! How well the carrier of a place is known.
    enum class carrier { tracked, acquired };

    explicit demodulator(int oversampling) : d_filter(oversampling) {}

    //! The time up to which `demodulate` reads the stream.
    double end_of(const frame_place& place) const { return d_filter.end_of(place); }

    //! All of `out` holds only if the verdict is good.
    header::verdict demodulate(const history& samples, frame_place place, carrier known,
                               demodulated_frame& out);

private:
    header::verdict read_header(const frame_place& place, header& out);
    void try_carrier(frame_place& place, double shift);
    bool retime(frame_place& place, frame_place& measured);
    int equalize(const frame_place& place);
    void write_symbols(demodulated_frame& out);

    matched_filter d_filter;
    channel_estimate d_channel;
    equalizer d_equalizer;
    header_code d_header_code;
    oscillator d_oscillator;
    const sample* d_received = nullptr;
    per_symbol<sample> d_sent, d_equalized, d_gains, d_dc;
};

} // namespace gr::dftcodes::modem
