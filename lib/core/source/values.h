// The source coder of the bare modem: each value is one rail or one symbol, with no code of ours.
#pragma once

#include "filling_encoder.h"

namespace gr::dftcodes::source {

//! Real values in a frame.
inline constexpr int bare_capacity = 2 * modem::payload_symbols;

header::verdict judge_values(const header& said);
//! As a raw file of them, since no rate is sent.
stream_format format_of_values(const header& said);

//! Gives the frame's real values at their own scale, with their variances, and returns how many.
//! One that did not come is NaN, with an infinite variance.
int read_values(const header& said, const heard_message* message, double* values,
                double* variances);

class values_encoder : public filling_encoder
{
    int place(const float* samples, int count, const header& said, message_shape shape,
              float* message) const override;
};

class values_decoder : public source_decoder
{
public:
    //! It gives whole items of `item_size` floats. A late start is at a word of `word_size` floats.
    values_decoder(int item_size, int word_size) : d_item_size(item_size), d_word_size(word_size) {}

    stream_format format(const header& said) const override { return format_of_values(said); }
    int alignment(const header&) const override { return d_word_size; }
    int64_t start(const header& first, message_shape) override;
    decoded_samples decode(const header& said, const heard_message* message) override;

private:
    int d_item_size, d_word_size;
    std::array<float, bare_capacity> d_values, d_variances;
};

} // namespace gr::dftcodes::source
