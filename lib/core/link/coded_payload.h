// The link's own channel code.
#pragma once

#include "channel_code.h"
#include "symbol_map.h"

#include <gnuradio/dftcodes/decoder.h>

namespace gr::dftcodes::link {

inline constexpr int message_length = word_length / 2;

extern const channel_code half_rate_code;

class coded_payload : public channel_decoder
{
public:
    enum class correction { none, full };

    explicit coded_payload(correction wanted);

    void restart() override { d_decoder.reset(); }
    bool finds_bursts() const override { return true; }
    void observe(const modem::demodulated_frame& frame) override;
    bool predict(const modem::demodulated_frame& frame, modem::symbol_beliefs& out) override;
    source::heard_message message() const override
    {
        return {d_message.data(), nullptr, d_is_reliable, d_is_guessed};
    }
    std::pair<const sample*, int> errors() const override
    {
        return {d_errors.data(), d_words * word_length};
    }

private:
    bool d_corrects;
    decoder d_decoder;
    int d_words = 0;
    bool d_is_reliable = false, d_is_guessed = false;
    std::array<sample, max_words * message_length> d_message;
    modem::per_payload<sample> d_codewords, d_errors;
};

} // namespace gr::dftcodes::link
