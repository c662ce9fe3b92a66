#pragma once

#include "colour_test.h"
#include "shift_test.h"

#include <gnuradio/dftcodes/decoder.h>

namespace gr::dftcodes::core {

/*!
 * Flags the words of a stream that is out of step, or is not of this code. A decoder cannot tell:
 * it repairs a shifted word into another word of the code, and learns a mismatch as noise.
 *
 * The tests see differences of successive words. Those are words at the same cut, without the
 * offsets and stuck samples that could pass for a pattern.
 *
 * The tests cost a few words' decoding, so they see every word only at the start and under
 * suspicion. Otherwise they see a thin sample, and a glance at the edges of some other words tells
 * when the stream has changed.
 */
class stream_monitor
{
public:
    //! For a circulant `space`.
    explicit stream_monitor(const check_space& space);

    template <class T>
    void watch(const decoder_buffers<T>& buffers, size_t words);

    //! The latest fault found; empty if there has been none.
    std::string problem() const;
    void visit(archive& fields);

private:
    enum class fault { none, out_of_step, other_code };

    struct progress {
        uint64_t words = 0;
        uint64_t examine_until = 0;
        bool has_received = false;
        bool has_previous = false; //!< in the first half of the pair
        double previous_power = 0, previous_check_energy = 0;

        cplx first_sample, first_check, last_sample; //!< of the word last glanced at
        double usual_fit = 0, lost_fit = 0;
        int glances = 0;

        int coloured_words = 0;
        fault latest = fault::none;
        int shift = 0;
    };

    template <class T>
    void glance(const T* word, bool is_second);
    bool is_routine_glance() const;
    void follow_edge_fit(double fit);
    template <class T>
    double load(const decoder_buffers<T>& buffers, size_t index);
    void examine(double power);
    void diagnose();
    void examine_next(int words);

    int d_n, d_k;
    shift_test d_shifts;
    colour_test d_colour;
    std::vector<cplx> d_received; //!< the last word examined
    std::vector<cplx> d_pair;     //!< the last two differences of words
    progress d_at;
};

} // namespace gr::dftcodes::core
