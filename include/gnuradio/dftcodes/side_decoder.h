#pragma once

#include <gnuradio/dftcodes/binning.h>
#include <gnuradio/dftcodes/decoder.h>

namespace gr::dftcodes {

struct side_options {
    //! For "parity": the noise on the way of the sent values, where impulses are then looked for
    //! too. Empty if they come unharmed.
    std::optional<double> channel_noise;
    //! For "syndrome": the most extra samples that one word may be refined with.
    int max_extra = 0;
};

//! Each holds one source word, unless it says otherwise. All but `erased` are required.
struct side_buffers {
    const double* sent;    //!< binning::sent_length() a word
    const double* side;    //!< NaN and infinity are erasures
    const uint8_t* erased; //!< of the side information
    double* source;
    double* errors; //!< the impulses found in the side information
    int32_t* count; //!< 1 a word
    uint8_t* reliable;
    uint8_t* doubtful; //!< 1 a word: whether another syndrome sample is worth its bits
    float* predicted_error;
};

/*!
 * \brief Recovers a source from its binned values and side information, which is the source with
 * background noise and impulses.
 *
 * The statistics in `decoder_options` are those of that difference. Nothing here allocates.
 */
class DFTCODES_API side_decoder
{
public:
    //! \throws std::invalid_argument with what to change
    side_decoder(dftcodes::binning::sptr binning, const decoder_options& options,
                 const side_options& side);
    ~side_decoder();

    const dftcodes::binning::sptr& binning() const;

    void decode(const side_buffers& buffers, size_t words);
    //! Decodes one word again, with its first `count` extra samples.
    void refine(const side_buffers& word, const std::complex<double>* extra, int count);
    //! Decodes words, and asks `source` for extra samples while in doubt. Adds their bits to
    //! `bits`.
    void exchange(const side_buffers& buffers, const double* source, size_t words, int32_t* bits);

    //! `buffers`, moved on by some words.
    side_buffers at(const side_buffers& buffers, size_t word) const;

    dftcodes::statistics statistics() const;
    //! The eigenvalue above which the papers' methods count an error.
    double threshold() const;
    //! False while the side information says next to nothing of the source, as when it is shifted.
    bool side_helps() const;

    // As those of `decoder`.
    void reset();
    std::string save() const;
    void restore(const std::string& saved);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::dftcodes
