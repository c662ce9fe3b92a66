#include <gnuradio/dftcodes/link.h>

#include "core/numeric/checks.h"
#include "frame.h"

namespace gr::dftcodes {

double link_tuning::rate() const
{
    return radio_rate.value_or(modem::pulse_oversampling * symbol_rate);
}

void link_tuning::check() const
{
    constexpr int max_ratio = 4096;     // bounds the filters' length
    constexpr double rate_slack = 1e-3; // a radio's divider may fall a little short
    if (!(symbol_rate >= 1 && symbol_rate <= 1e7))
        core::refuse("the symbol rate must be between 1 and 1e7, not ", symbol_rate);
    const double least = modem::pulse_oversampling * symbol_rate;
    if (!(rate() >= least * (1 - rate_slack) && rate() <= max_ratio * least))
        core::refuse("at ", symbol_rate, " symbols a second the radio's rate must be between ",
                     least, " and ", max_ratio * least, ", not ", rate());
    const double room = (rate() - (1 + modem::rolloff) * symbol_rate) / 2;
    if (!(std::abs(offset) <= room))
        core::refuse("at this rate the offset must be within ", room, " Hz, not ", offset);
}

} // namespace gr::dftcodes
