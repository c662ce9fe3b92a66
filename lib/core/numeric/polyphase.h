// Filters that can be read between samples. GNU Radio's resampling kernels choose their own
// instants, and round differently as the stream is cut.
#pragma once

#include "scalar.h"
#include "simd/filter.h"

#include <volk/volk_alloc.hh>

#include <algorithm>
#include <vector>

namespace gr::dftcodes::core {

//! A centred filter at `factor` times its rate. It passes through the given taps.
std::vector<float> upsampled(const std::vector<float>& taps, int factor);

class polyphase_filter
{
public:
    //! For a resampler that passes samples as they are.
    polyphase_filter() = default;
    //! `prototype` is centred, with `phases` taps for each input sample.
    polyphase_filter(const std::vector<float>& prototype, int phases);

    bool is_identity() const { return d_taps.empty(); }
    //! How many samples before and after a position it may read.
    int reach() const { return d_length / 2 + 1; }

    //! Output i is that at `position(i)`, in samples after `origin`.
    template <class Position>
    void read(const sample* origin, int count, Position position, sample* out) const
    {
        constexpr int batch = 64;
        simd::factors pairs[batch];
        const double per_phase = 1.0 / d_phases; // a division costs as much as the filter
        const auto* first = reinterpret_cast<const float*>(origin - (d_length - 1) / 2);
        for (int done = 0; done < count; done += batch) {
            const int run = std::min(batch, count - done);
            int wholes[batch], fines[batch];
            for (int i = 0; i < run; ++i) {
                fines[i] = int(position(done + i) * d_phases + 0.5);
                wholes[i] = int((fines[i] + 0.5) * per_phase);
            }
            for (int i = 0; i < run; ++i)
                pairs[i] = {first + 2 * wholes[i],
                            &d_taps[size_t(fines[i] - wholes[i] * d_phases) * 2 * d_length]};
            simd::dot_products(pairs, run, 2 * d_length, out + done);
        }
    }

private:
    int d_phases = 1;
    int d_length = 0;
    volk::vector<float> d_taps;
};

//! Reads a stream through a filter at even steps. Output 0 lies `delay` before input 0.
class resampler
{
public:
    //! `step` is in input samples. It takes at least `room` of them whenever it is empty.
    resampler(polyphase_filter filter, double step, int room, int delay = 0);

    void restart();
    //! How many zeros bring out all that the input so far adds to.
    int reach() const { return d_filter.reach(); }

    //! Returns where to write the next `count` inputs, at most `room()`.
    sample* append(int count);
    int room() const { return int(d_held.size()) - d_count + int(d_next) - reach(); }
    //! Returns how many it gave.
    int pull(sample* out, int most);
    bool is_empty() const { return d_next + reach() >= d_count; }

private:
    double position_of(int64_t output) const;
    void find_next() { d_next = position_of(d_given); }

    polyphase_filter d_filter;
    double d_step;
    int d_delay;
    std::vector<sample> d_held;
    int d_count = 0;
    int64_t d_dropped = 0;
    int64_t d_given = 0;
    double d_next = 0; //!< the next output's position in `d_held`
};

} // namespace gr::dftcodes::core
