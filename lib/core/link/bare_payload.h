// No channel code: each complex value of the message is a symbol.
#pragma once

#include "channel_code.h"

namespace gr::dftcodes::link {

extern const channel_code no_code;

class bare_payload : public channel_decoder
{
public:
    bool finds_bursts() const override { return false; }
    void observe(const modem::demodulated_frame& frame) override;
    bool predict(const modem::demodulated_frame&, modem::symbol_beliefs&) override { return false; }
    source::heard_message message() const override
    {
        return {d_values.data(), d_variances.data(), !d_is_guessed, d_is_guessed};
    }

private:
    modem::per_payload<sample> d_values;
    modem::per_payload<float> d_variances;
    bool d_is_guessed = false;
};

} // namespace gr::dftcodes::link
