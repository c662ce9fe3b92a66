#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dftcodes/code.h>
#include <gnuradio/dftcodes/word_tags.h>

namespace gr::dftcodes {

/*!
 * \brief Turns each k samples into a word of n. A short word is padded with zeros.
 *
 * With `extra` above zero, a second output gives that many complex syndrome samples of each word,
 * for the extended decoders.
 */
template <class T>
class DFTCODES_API encoder_block : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder_block>;

    static sptr make(code::sptr code, int extra = 0, const word_tags& tags = {});
};

using encoder_ff = encoder_block<float>;
using encoder_cc = encoder_block<gr_complex>;

} // namespace gr::dftcodes
