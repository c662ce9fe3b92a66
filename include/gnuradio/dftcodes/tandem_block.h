#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dftcodes/tandem.h>
#include <gnuradio/dftcodes/word_tags.h>

namespace gr::dftcodes {

//! Turns each k samples into a column of n complex ones. The stream, and each tagged packet, ends
//! with the filter's tail.
template <class T>
class DFTCODES_API tandem_encoder_block : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<tandem_encoder_block>;

    static sptr make(tandem_code::sptr code, const word_tags& tags = {});
};

/*!
 * \brief Turns each column into k samples, which with their tags are `delay()` samples late.
 *
 * A tagged packet is decoded on its own, and is not late.
 *
 * An optional second input is a byte for each sample, not zero where it is erased. An optional
 * second output is a byte for each k samples: whether they are reliable.
 */
template <class T>
class DFTCODES_API tandem_decoder_block : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<tandem_decoder_block>;

    static sptr make(tandem_code::sptr code, const tandem_options& options = {},
                     const word_tags& tags = {});

    virtual int delay() const = 0;
};

using tandem_encoder_fc = tandem_encoder_block<float>;
using tandem_encoder_cc = tandem_encoder_block<gr_complex>;
using tandem_decoder_cf = tandem_decoder_block<float>;
using tandem_decoder_cc = tandem_decoder_block<gr_complex>;

} // namespace gr::dftcodes
