#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dftcodes/decoder.h>
#include <gnuradio/dftcodes/word_tags.h>

namespace gr::dftcodes {

//! The inputs of a decoder block that must be connected, after the samples and any extra ones.
struct decoder_inputs {
    bool mask = false; //!< without `noise_scale`, the mask may be connected anyway
    bool noise_scale = false;
};

/*!
 * \brief Turns each word of n samples into its k message samples. A short word is padded with
 * erasures.
 *
 * Inputs: the samples; the extra syndrome samples, if `options.extra` is above zero; optionally a
 * byte for each sample, which is not zero where it is erased. A tag with the key `erasure_tag`
 * erases as many samples as its value says, or one. With `inputs.noise_scale`, the last input is a
 * float for each sample: its noise variance over the decoder's. Infinity, NaN and negative values
 * erase the sample.
 *
 * Outputs: the message; then, optionally, the errors found (n a word), their count (an int a
 * word), whether the word is reliable (a byte a word), and the predicted squared error of each
 * repaired sample (n floats a word).
 */
template <class T>
class DFTCODES_API decoder_block : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder_block>;

    static sptr make(code::sptr code, const decoder_options& options = {},
                     const word_tags& tags = {}, const std::string& erasure_tag = "erasure",
                     const decoder_inputs& inputs = {});

    virtual dftcodes::statistics statistics() const = 0;
    //! As the decoder's. The first problem of each run is also logged.
    virtual std::string problem() const = 0;
    virtual void set_noise_variance(std::optional<double> variance) = 0;
    virtual void set_impulse_variance(std::optional<double> variance) = 0;
    virtual void set_impulse_rate(std::optional<double> rate) = 0;
};

using decoder_ff = decoder_block<float>;
using decoder_cc = decoder_block<gr_complex>;

} // namespace gr::dftcodes
