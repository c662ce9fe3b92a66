// The source coder of the analog and quantized modes: one level for the whole frame.
#pragma once

#include "filling_encoder.h"

namespace gr::dftcodes::source {

header::verdict judge_plain(const header& said);

class plain_encoder : public filling_encoder
{
    int place(const float* samples, int count, const header& said, message_shape shape,
              float* message) const override;
};

class plain_decoder : public source_decoder
{
public:
    stream_format format(const header& said) const override;
    int64_t start(const header& first, message_shape shape) override;
    decoded_samples decode(const header& said, const heard_message* message) override;

private:
    message_shape d_shape{};
    std::array<float, 2 * modem::payload_symbols> d_samples;
};

} // namespace gr::dftcodes::source
