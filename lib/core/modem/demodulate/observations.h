// The one model of the receiver. Row r of a frame, read once a symbol, is
//
//     the sum over i of tap[i][r] * symbol[r + i],  plus interference,  plus noise.
#pragma once

#include "core/modem/frame/frame.h"

#include <Eigen/Core>

namespace gr::dftcodes::modem {

//! The strongest path may be the first or the last of 10 symbols' spread, and each has tails.
inline constexpr int tap_count = 32, main_tap = tap_count / 2;
//! Of the interference: two images, and two for each tone.
inline constexpr int max_terms = 16;
//! Rows before and after the frame, for its early and late paths.
inline constexpr int margin = 12, frame_rows = frame_symbols + 2 * margin;
//! The number of a frame's first symbol among all that the rows hear.
inline constexpr int first_symbol = margin + main_tap, heard_symbols = frame_rows + tap_count;

template <class T>
using per_row = Eigen::Array<T, frame_rows, 1>;
template <class T>
using per_heard = Eigen::Array<T, heard_symbols, 1>;

struct beliefs {
    per_heard<sample> means;
    per_heard<float> variances;
};

//! Those that are not zero.
struct tap_range {
    int first = main_tap, end = main_tap + 1;

    int size() const { return end - first; }
    tap_range with(tap_range more) const
    {
        return {std::min(first, more.first), std::max(end, more.end)};
    }
};

//! A row of whose symbols something is known without it, so that it tells of the channel.
struct observation {
    int row;
    //! Its variance, with its symbols' errors, is `fixed + factor * ` the noise floor.
    float fixed, factor;
    sample miss;    //!< what the model leaves of it
    float doubt;    //!< the variance of the model's own error there, over the floor
    float weight;   //!< the floor over its variance, bursts included
    float kept = 1; //!< the share of an error in it that the fitted gains leave in its miss
};

struct observations {
    //! Each has the symbols that its taps hear, and then the terms of the interference.
    static constexpr int columns = tap_count + max_terms;

    std::vector<observation> rows{frame_rows};
    Eigen::Matrix<sample, Eigen::Dynamic, columns, Eigen::RowMajor> heard{frame_rows, columns};
    //! Of the symbols.
    Eigen::Matrix<float, Eigen::Dynamic, tap_count, Eigen::RowMajor> powers{frame_rows, tap_count};
    float floor = 0; //!< the noise's variance between bursts
};

} // namespace gr::dftcodes::modem
