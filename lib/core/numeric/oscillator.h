#pragma once

#include "scalar.h"
#include "simd/filter.h"

#include <algorithm>
#include <array>

namespace gr::dftcodes::core {

//! exp(2 pi j cycles)
inline sample phasor(double cycles)
{
    return sample(std::polar(1.0, 2 * M_PI * (cycles - std::floor(cycles))));
}

//! Shifts a stream in frequency. Unlike a recursive rotator's, its rounding does not depend on how
//! the stream is cut.
class oscillator
{
public:
    explicit oscillator(double frequency = 0) { set_frequency(frequency); }

    //! In cycles a sample. The phase goes on without a step.
    void set_frequency(double frequency)
    {
        d_phase += d_used * d_frequency;
        d_used = 0;
        d_frequency = frequency;
        for (int i = 0; i < span; ++i)
            d_table[i] = phasor(i * frequency);
    }

    void restart() { d_phase = d_used = 0; }

    //! A tone of unit size, from phase 0.
    void generate(double frequency, int count, sample* out)
    {
        set_frequency(frequency);
        restart();
        for (int done = 0; done < count; done += span) {
            const sample start = phasor(done * frequency);
            for (int i = 0; i < std::min(span, count - done); ++i)
                out[done + i] = d_table[i] * start;
        }
    }

    //! `out` may be `in`.
    void mix(const sample* in, int count, sample* out)
    {
        for (int done = 0; done < count;) {
            const int run = std::min(count - done, span - d_used);
            simd::multiply_terms(in + done, &d_table[d_used], phasor(d_phase), nullptr, run,
                                 out + done);
            done += run;
            d_used = (d_used + run) % span;
            if (d_used == 0)
                d_phase = std::fmod(d_phase + span * d_frequency, 1.0);
        }
    }

private:
    static constexpr int span = 128;

    std::array<sample, span> d_table;
    double d_frequency = 0;
    double d_phase = 0; //!< at the start of this span
    int d_used = 0;
};

} // namespace gr::dftcodes::core
