#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dftcodes/link.h>

namespace gr::dftcodes {

/*!
 * \brief Turns any values into IQ samples for a radio, with no code of ours.
 *
 * Packets, tuning and level are those of `transmitter`. NaN and infinity are sent as zero.
 */
template <class T>
class DFTCODES_API modulator_block : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<modulator_block>;

    //! \throws std::invalid_argument with what to change
    static sptr make(const modulator_options& options = {},
                     const std::string& length_tag = "packet_len");

    virtual void set_offset(double hertz) = 0;
};

/*!
 * \brief Turns IQ samples from a radio into the values that a modulator was given.
 *
 * An optional second output gives each value's noise variance, for a decoder's `noise_scale`. A
 * lost value is NaN, and its variance infinite. Tags and the port "status" are those of `receiver`.
 */
template <class T>
class DFTCODES_API demodulator_block : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<demodulator_block>;

    //! \throws std::invalid_argument with what to change
    static sptr make(const demodulator_options& options = {});

    //! It counts a complex value as two samples.
    virtual dftcodes::reception reception() const = 0;
    virtual void set_offset(double hertz) = 0;
};

using modulator_fc = modulator_block<float>;
using modulator_cc = modulator_block<gr_complex>;
using demodulator_cf = demodulator_block<float>;
using demodulator_cc = demodulator_block<gr_complex>;

} // namespace gr::dftcodes
