#pragma once

#include <gnuradio/dftcodes/channel.h>
#include <gnuradio/sync_block.h>

namespace gr::dftcodes {

/*!
 * \brief Adds noise, impulses and erasures to a stream.
 *
 * An optional second output gives an impulsive_channel::mark for each sample.
 */
template <class T>
class DFTCODES_API channel_block : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<channel_block>;

    static sptr make(const channel_options& options);

    virtual void set_noise_variance(double variance) = 0;
    virtual void set_impulse_variance(double variance) = 0;
    virtual void set_impulse_rate(double rate) = 0;
    virtual void set_burst_length(int length) = 0;
    virtual void set_erasure_rate(double rate) = 0;
};

using impulsive_channel_ff = channel_block<float>;
using impulsive_channel_cc = channel_block<gr_complex>;

} // namespace gr::dftcodes
