#pragma once

#include <gnuradio/dftcodes/packet_loss.h>
#include <gnuradio/sync_block.h>

namespace gr::dftcodes {

//! Turns lost samples into NaN. An optional second output is a byte that is 1 for each of them.
template <class T>
class DFTCODES_API packet_loss_block : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<packet_loss_block>;

    static sptr make(const packet_loss_options& options);

    virtual void set_loss_rate(double rate) = 0;
};

using packet_loss_ff = packet_loss_block<float>;
using packet_loss_cc = packet_loss_block<gr_complex>;

} // namespace gr::dftcodes
