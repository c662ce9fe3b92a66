#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dftcodes/side_decoder.h>
#include <gnuradio/dftcodes/word_tags.h>

namespace gr::dftcodes {

/*!
 * \brief Recovers a source from side information (input 0) and a binning_block's output (input 1).
 *
 * Outputs: the source; then, optionally, the errors found in the side information, their count and
 * whether the word is reliable. Tags are read from the side information, where one with the key
 * `index_tag` says which of the source's samples it stands beside, and so realigns the inputs.
 *
 * With `side.max_extra` above zero it sends "requests" for doubtful words and takes "answers". A
 * word that has waited `wait` seconds goes out as it is, flagged.
 */
class DFTCODES_API side_decoder_block : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<side_decoder_block>;

    static sptr make(binning::sptr binning, const decoder_options& options = {},
                     const side_options& side = {}, bool packed = false, double wait = 0.1,
                     const word_tags& tags = {}, const std::string& index_tag = "source_index");

    virtual dftcodes::statistics statistics() const = 0;
    //! What is wrong with the inputs, as it was logged; empty if nothing is.
    virtual std::string problem() const = 0;
};

} // namespace gr::dftcodes
