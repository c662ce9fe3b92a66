// The source coder for a user's own code. Its words cross the bare modem as values.
#pragma once

#include "values.h"

#include <gnuradio/dftcodes/decoder.h>

namespace gr::dftcodes::source {

header::verdict judge_words(const header& said);
//! A digest of the code, by which a receiver with another one knows to refuse the frames.
uint32_t label_of(const code& own);

//! A code's sizes in floats.
struct word_sizes {
    explicit word_sizes(const code& own)
        : message(own.k() * (1 + own.is_complex())), word(own.n() * (1 + own.is_complex()))
    {
    }

    int message, word;
};

class words_encoder : public source_encoder
{
public:
    explicit words_encoder(code::sptr own);

    void start(const source_settings& settings) override;
    int64_t frames_for(int64_t samples) const override;
    int push(const float* samples, int count) override;
    void end() override;
    bool frame_is_due() const override { return d_values.frame_is_due(); }
    header encode(sample* message) override;
    bool may_be_left() const override { return false; }

private:
    void encode_word();
    void pass_on();

    code::sptr d_code;
    word_sizes d_sizes;
    values_encoder d_values;
    std::vector<float> d_message, d_word;
    int d_held = 0;   //!< of the message
    int d_unsent = 0; //!< of the word
    int d_padding = 0;
    bool d_is_ending = false;
};

class words_decoder : public source_decoder
{
public:
    //! \throws std::invalid_argument if the method does not suit the code, or a receiver
    words_decoder(code::sptr own, const std::string& method);

    const char* objection(const header& said) const override;
    stream_format format(const header& said) const override;
    void restart() override { d_decoder.reset(); }
    int64_t start(const header& first, message_shape) override;
    decoded_samples decode(const header& said, const heard_message* message) override;

private:
    void take_values(const header& said, const heard_message* message);
    template <class T>
    void decode_words(int words);

    decoder d_decoder;
    word_sizes d_sizes;
    uint32_t d_label;
    bool d_takes_variances;

    // Of the values that are not decoded yet. A floor is the usual deviation of a value's frame.
    std::vector<double> d_values, d_variances, d_floors;
    int d_held = 0;
    int d_to_skip = 0;

    std::vector<float> d_words, d_scales, d_samples;
    std::vector<double> d_units;
    std::vector<uint8_t> d_reliable;
};

} // namespace gr::dftcodes::source
