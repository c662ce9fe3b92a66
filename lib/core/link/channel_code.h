// What stands between a source's message and a frame's payload.
#pragma once

#include "core/modem/demodulate/payload_model.h"
#include "core/source/source_coder.h"

namespace gr::dftcodes::link {

using core::sample;
using modem::header;

struct channel_code {
    source::message_shape (*shape)(const header& said);
    void (*encode)(const header& said, const sample* message, sample* payload);
};

//! Its results are of the frame that it observed last.
class channel_decoder : public modem::payload_model
{
public:
    virtual void restart() {}
    virtual source::heard_message message() const = 0;
    //! The errors found in the code samples, and how many those are.
    virtual std::pair<const sample*, int> errors() const { return {}; }
};

} // namespace gr::dftcodes::link
