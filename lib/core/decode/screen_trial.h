#pragma once

#include "core/numeric/archive.h"

#include <cstdint>

namespace gr::dftcodes::core {

/*!
 * Rests a screen that leaves most words to the estimator, as it then only adds to their cost.
 *
 * The first words of each period go through the screen, and decide for the others. Periods go by a
 * word's number in the stream, so its way does not depend on how the stream is cut.
 */
class screen_trial
{
public:
    bool uses_screen(size_t number) const { return !d_is_resting || number % period < trial_words; }

    //! How many words from this one go the same way, unless `record` ends that.
    size_t words_alike(size_t number) const
    {
        if (!d_is_resting)
            return SIZE_MAX;
        return (uses_screen(number) ? trial_words : period) - number % period;
    }

    //! Takes each word in order. Returns whether the screen starts to rest after it.
    bool record(size_t number, bool was_left)
    {
        if (number % period >= trial_words)
            return false;
        d_left += was_left;
        if (number % period < trial_words - 1)
            return false;
        const bool was_resting = d_is_resting;
        d_is_resting = d_left > max_left_share * trial_words;
        d_left = 0;
        return d_is_resting && !was_resting;
    }

    void visit(archive& fields) { fields(d_left, d_is_resting); }

private:
    // A trial tells the share to within about 0.1, and takes under 2% of the words.
    static constexpr size_t trial_words = 64, period = 4096;
    // At its dearest, on long complex syndromes, a screen costs half of what the estimator does.
    static constexpr double max_left_share = 0.5;

    int d_left = 0;
    bool d_is_resting = false;
};

} // namespace gr::dftcodes::core
