#pragma once

#include "matched_filter.h"

namespace gr::dftcodes::modem {

//! Sees bursts in the band beside the signal, where nothing else is, and so tells how much noise
//! they put on each row: even their faint tails, which the decoder could not find.
class burst_detector
{
public:
    explicit burst_detector(const matched_filter& filter);

    //! Gives variances in the units of the rows that `filter` has just read, for white bursts.
    void measure(const matched_filter& filter, per_row<float>& out);

private:
    core::polyphase_filter d_beside;
    std::vector<float> d_weights; //!< of a sample's noise in a row
    std::vector<sample> d_outside;
    std::vector<float> d_powers;
};

} // namespace gr::dftcodes::modem
