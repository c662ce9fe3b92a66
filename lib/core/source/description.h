// The header fields that several sources share: the stream's format, and a frame's level.
#pragma once

#include "source_coder.h"

namespace gr::dftcodes::source {

//! \throws std::invalid_argument if that kind of header cannot hold the format
DFTCODES_API header described(modem::frame_kind kind, const stream_format& stream);
DFTCODES_API stream_format format_of(const header& said);
header::verdict judge_format(const header& said);

//! The gain on `scale` that is nearest to the root of `power`.
int gain_for(double power, modem::gain_scale scale);
double level_of(int gain, modem::gain_scale scale);

} // namespace gr::dftcodes::source
