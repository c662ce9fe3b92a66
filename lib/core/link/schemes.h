// Which source coder and channel code each kind of frame has.
#pragma once

#include "channel_code.h"

#include <memory>

namespace gr::dftcodes::link {

struct scheme {
    const char* holds; //!< for a receiver that expected something else
    const channel_code& code;
    modem::header_judge judge;
    //! The most samples that such a frame gives.
    int (*frame_size)(const header& said);
    std::unique_ptr<source::source_encoder> (*make_encoder)(const source::source_settings&);
};

DFTCODES_API const scheme& scheme_of(const header& said);
DFTCODES_API header::verdict judge(const header& said);

} // namespace gr::dftcodes::link
