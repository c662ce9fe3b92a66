#pragma once

#include "demodulated_frame.h"

namespace gr::dftcodes::modem {

//! What the other symbols of a payload say of each one.
struct symbol_beliefs {
    per_payload<sample> means;
    per_payload<float> variances;
};

//! All that the modem learns of what a payload means. With a code, that makes every symbol a pilot.
class payload_model
{
public:
    virtual ~payload_model() = default;

    //! If not, the variances must own up to every burst, which takes longer.
    virtual bool finds_bursts() const = 0;
    //! Takes the symbols and their variances, and takes them anew whenever they have improved.
    virtual void observe(const demodulated_frame& frame) = 0;
    //! Of the frame that it has just observed. False if it knows only the symbols' power.
    virtual bool predict(const demodulated_frame& frame, symbol_beliefs& out) = 0;
};

} // namespace gr::dftcodes::modem
