#pragma once

#include "core/modem/demodulate/demodulated_frame.h"

namespace gr::dftcodes::link {

//! Places frames in the output by their counters, so that losses and repeats keep the time.
class DFTCODES_API timeline
{
public:
    struct placement {
        uint32_t lost_frames; //!< to be filled with silence before this one
        bool starts_stream;
    };

    timeline() { restart(); }
    void restart();

    //! Empty for a frame that was already given.
    std::optional<placement> place(const modem::demodulated_frame& frame);

private:
    //! Enough of a frame's payload to know it again.
    struct fingerprint {
        int64_t counter = -1;
        std::array<core::sample, 128> phases;
    };

    static fingerprint fingerprint_of(const modem::demodulated_frame& frame);
    bool is_repeat(const modem::demodulated_frame& frame, double passed) const;
    placement accept(const modem::demodulated_frame& frame, placement found);

    std::optional<modem::header> d_latest;
    double d_latest_start;
    int64_t d_credit;
    std::array<fingerprint, 64> d_recent; //!< by counter
};

} // namespace gr::dftcodes::link
