#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dftcodes/binning.h>
#include <gnuradio/dftcodes/word_tags.h>

namespace gr::dftcodes {

/*!
 * \brief Turns each word of floats into its quantized syndrome or parity, as floats or packed.
 *
 * It keeps its last `history` words, and answers messages on "requests" for more of their syndrome
 * on "answers". When its input ends, it stays until no request has come for `linger` seconds.
 */
class DFTCODES_API binning_block : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<binning_block>;

    static sptr make(binning::sptr binning, bool packed = false, int history = 0, double linger = 1,
                     const word_tags& tags = {});

    //! All that was sent: the stream, with its padding if packed, and whole answers.
    virtual uint64_t bits_sent() const = 0;
    virtual uint64_t overloads() const = 0;
};

} // namespace gr::dftcodes
