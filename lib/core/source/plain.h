// The source coder of the analog and quantized modes: one level for the whole frame.
#pragma once

#include <gnuradio/dftcodes/api.h>

#include <complex>

namespace gr::dftcodes::source {

//! The shape of a frame's message. Each word takes `length` complex samples.
struct message_shape {
    int words;
    int length;
    const float* signs; //!< a fixed 1 or -1 for each real value

    int capacity() const { return 2 * words * length; }

    //! Random signs and an even deal make every word white and equally strong, even for a tone.
    int place_of(int value) const
    {
        const int pair = value / 2;
        return 2 * (pair % words * length + pair / words) + value % 2;
    }
};

//! Turns up to `capacity` samples into a message of unit power, and returns its gain's index.
//! NaN and infinity count as zero.
DFTCODES_API int encode_plain(const float* samples, int count, const message_shape& shape,
                              std::complex<float>* message);

//! Gives `capacity` finite samples.
DFTCODES_API void decode_plain(const std::complex<float>* message, int gain,
                               const message_shape& shape, float* samples);

} // namespace gr::dftcodes::source
