#pragma once

#include "core/code/code_tables.h"

#include <tuple>

namespace gr::dftcodes::core {

template <class P>
struct word_maps {
    linear_map<P> projector;  //!< Q: a word to its planar part in the check space
    linear_map<P> to_message; //!< the rest of a word to the message
};

/*!
 * The frequencies at which a decoder sees the errors alone: the parity frequencies, and those of
 * any extra syndrome samples once the sent word's part there has been taken away.
 */
struct check_space {
    check_space(const dftcodes::code::tables& tables, int extra, const std::vector<int>& searched);

    const dftcodes::code::tables& code;
    int n;
    int extra;
    int syndrome_length;
    int dimension; //!< in samples of the code's field
    int width;     //!< of a planar word
    //! For each syndrome sample of a real code, the one that is its conjugate; otherwise -1.
    std::vector<int> mirrors;
    std::vector<bool> searchable;
    int searchable_count;
    bool is_circulant; //!< whether Q[i, j] depends on i - j alone, so that all leverages are equal
    bool has_locator;  //!< whether a position_finder can be built for "music" and "extended"
    std::vector<double> leverages; //!< Q's diagonal

    word_maps<double> doubles;
    word_maps<float> floats;
    linear_map<double> from_syndrome;    //!< a word's syndrome to its planar part in this space
    linear_map<double> extra_to_word;    //!< extra samples to the part of the word they reveal
    linear_map<double> extra_to_message; //!< and to that part's message

    template <class P>
    const word_maps<P>& maps() const
    {
        return std::get<const word_maps<P>&>(std::tie(floats, doubles));
    }

    //! The mean of the leverages.
    double projector_diagonal() const { return double(dimension) / n; }
    //! The dimensions left to the signal, counted as at least one.
    int signal_dimension() const { return std::max(1, n - dimension); }
};

} // namespace gr::dftcodes::core
