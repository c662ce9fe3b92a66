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
    constexpr int max_oversampling = 16384; // bounds the filters' length
    constexpr double rate_slack = 1e-3;     // a radio's divider may fall a little short
    if (!(symbol_rate >= 1 && symbol_rate <= 1e7))
        core::refuse("the symbol rate must be between 1 and 1e7, not ", symbol_rate);
    const double width = (1 + modem::rolloff) * symbol_rate, most = max_oversampling * symbol_rate;
    if (!(rate() >= width * (1 - rate_slack) && rate() <= most))
        core::refuse("at ", symbol_rate, " symbols a second the radio's rate must be between ",
                     width, ", the signal's width, and ", most, ", not ", rate());
    const double room = std::max(0.0, (rate() - width) / 2);
    if (!(std::abs(offset) <= room))
        core::refuse("at this rate the offset must be within ", room, " Hz, not ", offset);
}

} // namespace gr::dftcodes
