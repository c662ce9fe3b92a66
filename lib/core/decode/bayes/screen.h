#pragma once

#include "core/decode/learning/observation.h"
#include "core/numeric/simd/pursuit.h"
#include "model.h"

#include <gnuradio/dftcodes/decoder.h>

#include <bitset>

namespace gr::dftcodes::core {

//! Decodes the words that a greedy pass settles beyond doubt, which on a usual channel is nearly
//! all. It works in the samples' own type T, and leaves every other word to the full search.
template <class T>
class screen
{
public:
    using passed_words = std::bitset<simd::batch>;

    explicit screen(const check_space& space);

    //! Writes the outputs and observations of the words that pass. It may spoil the others'
    //! messages.
    passed_words decode(const decoder_buffers<T>& buffers, size_t first, int count,
                        const channel_model& channel, observation* observations);

private:
    using P = part_of<T>;

    bool suits(const channel_model& channel);
    void split(const T* received, int count, T* messages);
    void mend(P shrink, T* message) const;
    bool decode_word(const T* received, const P* checks, const channel_model& channel, T* message,
                     observation& seen);
    bool is_beyond_doubt(double noise) const;
    void report(const decoder_buffers<T>& buffers, size_t index, double noise,
                const observation& seen) const;

    T value(int i) const { return planar_at<T>(d_found.values, simd::max_pursued, i); }
    double variance(int i, double noise) const;

    const check_space& d_space;
    const word_maps<P>& d_maps;
    double d_per_check, d_per_dimension;
    bool d_has_rivals; //!< whether quite another set of errors may fit a word as well
    word_prior d_prior;
    double d_caution = 1;
    double d_log_odds = 0; //!< in the job's offset
    simd::pursuit<P> d_job{};
    simd::pursued<P> d_found{};
    bool d_reliable = false;
    aligned_array<P> d_closed, d_scratch, d_checks;
    std::vector<T> d_codewords;
    std::vector<double> d_residual_limits; //!< over the noise, for each count of errors
};

} // namespace gr::dftcodes::core
