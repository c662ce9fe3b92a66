#pragma once

#include "equalizer.h"
#include "header_reader.h"
#include "noise_estimator.h"

namespace gr::dftcodes::modem {

/*!
 * Turns the samples of one frame, roughly placed, into its header, its symbols and their worth.
 *
 * It is a turbo equalizer on the model of observations.h: the channel's estimators, the equalizer
 * and the payload's code take turns, for as long as that gains.
 */
class demodulator
{
public:
    demodulator(int oversampling, header_judge judge);

    void restart();
    //! The time up to which `demodulate` reads the stream.
    double end_of(const frame_place& place) const { return d_filter.end_of(place); }

    //! All of `out` holds only if the verdict is good. `expected` is from the frame beside, or
    //! null for a place from a search, whose carrier and paths are not known yet.
    header::verdict demodulate(const history& samples, frame_place place, const header* expected,
                               demodulated_frame& out);
    //! Shows the latest frame to `model`, and improves it by what that says, in turns.
    void explain(demodulated_frame& frame, payload_model& model);

private:
    //! What the channel is estimated from: the known symbols alone, with the equalizer's estimates
    //! of the others, or with the code's.
    enum class by { pilots, estimates, code };

    void estimate_channel(bool reshapes);
    void equalize(bool for_channel);
    void turn(by symbols);
    void start(const frame_place& place, const scattering& learnt);
    bool can_wait() const;
    bool is_there() const;
    void take_as_pilots(const header_reader::symbols& said);
    header::verdict read_header(const header* expected, demodulated_frame& out);
    void use_pilots();
    frame_place recover_timing(const frame_place& first);
    void write(demodulated_frame& out) const;

    matched_filter d_filter;
    tap_estimator d_taps;
    interference d_interference;
    noise_estimator d_noise;
    equalizer d_equalizer;
    header_reader d_header_reader;

    header_reader::symbols d_header; //!< as far as it is known
    observations d_seen;
    symbol_beliefs d_beliefs;
    float d_change = 0; //!< by the latest turn to the model, over the noise

    scattering d_learnt;
    bool d_was_frame = false;
    int d_anchor = main_tap; //!< the tap that the latest frame's place refers to
};

} // namespace gr::dftcodes::modem
