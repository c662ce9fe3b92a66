#pragma once

#include "burst_detector.h"
#include "decision_feedback.h"
#include "demodulated_frame.h"
#include "equalizer.h"
#include "header_reader.h"
#include "matched_filter.h"

namespace gr::dftcodes::modem {

//! Turns the samples of one frame, roughly placed, into its header, its symbols and their worth.
class demodulator
{
public:
    //! How well the carrier of a place is known.
    enum class carrier { tracked, acquired };

    demodulator(int oversampling, header_judge judge);

    void restart() { d_header_reader.forget(); }
    //! The time up to which `demodulate` reads the stream.
    double end_of(const frame_place& place) const { return d_filter.end_of(place); }

    //! All of `out` holds only if the verdict is good. `expected` is from the frame beside, or
    //! null.
    header::verdict demodulate(const history& samples, frame_place place, carrier known,
                               const header* expected, demodulated_frame& out);
    //! Shows the latest frame to `model`, and improves it by what that says, in turns.
    void explain(demodulated_frame& frame, payload_model& model);

private:
    header::verdict read_header(const frame_place& place, const header* expected,
                                demodulated_frame& out);
    bool soften_header(sample* soft);
    header::verdict read_levelled(const sample* soft, header& out);
    bool restore_false_tones();
    bool is_wrong(float miss, sample gain, float noise) const;
    bool training_is_there() const;
    void try_carrier(frame_place& place, double shift);
    void add_tone(double frequency); //!< in cycles a symbol
    void list_tones();
    void offer_signals();
    void fit_channel(frame_place& place, demodulated_frame& out);
    void measure_bursts(bool however_few);
    void write_symbols(demodulated_frame& out);
    bool refine(demodulated_frame& frame);

    matched_filter d_filter;
    burst_detector d_burst_detector;
    channel_estimate d_channel;
    equalizer d_equalizer;
    header_reader d_header_reader;
    decision_feedback d_feedback;
    symbol_beliefs d_beliefs;
    core::oscillator d_oscillator;

    const sample* d_received = nullptr;
    const std::vector<int>* d_pilot_slots = nullptr;
    per_symbol<sample> d_sent, d_equalized, d_transmit_image;
    gain_curve d_gain;
    per_symbol<float> d_bursts;              //!< their variance in each equalized symbol
    std::vector<per_symbol<sample>> d_tones; //!< each steady, and growing along the frame
    size_t d_tone_count = 0;
    int d_taps = 0;
};

} // namespace gr::dftcodes::modem
