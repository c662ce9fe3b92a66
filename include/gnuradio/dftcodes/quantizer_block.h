#pragma once

#include <gnuradio/dftcodes/quantizer.h>
#include <gnuradio/sync_block.h>

namespace gr::dftcodes {

/*!
 * \brief Quantizes each sample; a complex one part by part.
 *
 * An optional second output gives the indices: one int for a real sample, two for a complex one.
 */
template <class T>
class DFTCODES_API quantizer_block : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<quantizer_block>;

    static sptr make(int bits, double step);

    virtual uint64_t overloads() const = 0;
    virtual void set_bits(int bits) = 0;
    virtual void set_step(double step) = 0;
};

using quantizer_ff = quantizer_block<float>;
using quantizer_cc = quantizer_block<gr_complex>;

} // namespace gr::dftcodes
