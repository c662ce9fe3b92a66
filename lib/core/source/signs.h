// Fixed random signs, which make any source white: a tone in the payload would be cancelled as a
// carrier. Stored recordings depend on them.
#pragma once

namespace gr::dftcodes::source {

//! For each real value of a coded frame's message.
const float* message_signs();
//! For each real value of a frame with no code.
const float* value_signs();

} // namespace gr::dftcodes::source
