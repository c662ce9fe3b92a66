#pragma once

#include "core/decode/learning/observation.h"

#include <gnuradio/dftcodes/decoder.h>

#include <memory>

namespace gr::dftcodes::core {

//! The most words that any screen takes at once.
inline constexpr int max_screened = 256;

//! A flag for each word that a screen was given.
using passed_words = std::array<bool, max_screened>;

/*!
 * A method's fast path. It decodes the words that are beyond doubt, which on a usual channel is
 * nearly all, in the samples' own type T, and leaves every other word to the method's estimator.
 *
 * Whether a word passes must not depend on the words beside it. Nothing here allocates.
 */
template <class T>
class screen
{
public:
    explicit screen(const check_space& space) : d_space(space), d_maps(space.maps<P>()) {}
    virtual ~screen() = default;

    //! How many words it takes at once.
    virtual int capacity() const = 0;

    //! Sets `passed` for the words that pass, and writes their outputs and what the method can tell
    //! of their observations. It may spoil the others' messages.
    virtual void decode(const decoder_buffers<T>& buffers, size_t first, int count,
                        const channel_model& channel, observation* observations,
                        passed_words& passed) = 0;

protected:
    using P = part_of<T>;

    //! Whether single precision holds the squares of samples at about this noise.
    static bool is_in_range(double noise) { return noise > 1e-20 && noise < 1e15; }

    bool has_erasures(const decoder_buffers<T>& buffers, size_t index) const
    {
        uint8_t any = 0;
        for (int p = 0; buffers.erased && p < d_space.n; ++p)
            any |= buffers.erased[index * d_space.n + p];
        return any;
    }

    //! Takes an error out of the message of the word as it came.
    void mend(int position, T error, T* __restrict message) const
    {
        const T* column = reinterpret_cast<const T*>(d_maps.to_message.column(position));
        for (int j = 0; j < d_space.code.k; ++j)
            message[j] -= error * column[j];
    }

    //! Writes all of a word's outputs but its message. `size` samples are repaired, and the first
    //! `count` of them are errors. `value` and `variance` take their number.
    template <class Value, class Variance>
    void report(const decoder_buffers<T>& buffers, size_t index, bool reliable,
                const int* positions, int size, int count, Value value, Variance variance) const
    {
        const size_t n = d_space.n, first = index * n;
        if (buffers.count)
            buffers.count[index] = count;
        if (buffers.reliable)
            buffers.reliable[index] = reliable;
        if (buffers.errors) {
            std::fill_n(as_parts(buffers.errors + first), n * parts<T>, 0);
            for (int i = 0; i < count; ++i)
                buffers.errors[first + positions[i]] = value(i);
        }
        if (buffers.repaired) {
            std::copy_n(buffers.received + first, n, buffers.repaired + first);
            for (int i = 0; i < size; ++i)
                buffers.repaired[first + positions[i]] -= value(i);
        }
        if (buffers.predicted_error) {
            std::fill_n(buffers.predicted_error + first, n, 0);
            for (int i = 0; i < size; ++i)
                buffers.predicted_error[first + positions[i]] = float(variance(i));
        }
    }

    const check_space& d_space;
    const word_maps<P>& d_maps;
};

} // namespace gr::dftcodes::core
