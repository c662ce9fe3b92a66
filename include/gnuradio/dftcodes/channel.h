#pragma once

#include <gnuradio/dftcodes/api.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace gr::dftcodes {

//! Variances are per sample: a complex sample has half in each part.
struct channel_options {
    double noise_variance = 0;
    double impulse_variance = 0;
    double impulse_rate = 0; //!< the share of samples hit, whatever the burst length
    int burst_length = 1;
    uint64_t seed = 0;
    std::string shape = "gaussian"; //!< or "fixed": one size, with a random sign or phase
    //! Exactly this many errors in each `word_length` samples, in place of `impulse_rate`.
    std::optional<int> errors_per_word;
    std::optional<int> word_length;
    double erasure_rate = 0; //!< the share of samples replaced by NaN
};

/*!
 * \brief Background noise, impulses and erasures, added to a stream of samples.
 *
 * The output depends on the seed and the samples alone, not on how they are split between calls.
 * All members may be called from any thread.
 */
class DFTCODES_API impulsive_channel
{
public:
    //! What happened to a sample.
    enum mark : uint8_t { untouched = 0, impulse = 1, erasure = 2 };

    explicit impulsive_channel(const channel_options& options);
    ~impulsive_channel();

    //! T is float or double, real or complex. `marks` may be null.
    template <class T>
    void transmit(const T* in, size_t count, T* out, uint8_t* marks);

    void set_noise_variance(double variance);
    void set_impulse_variance(double variance);
    void set_impulse_rate(double rate);
    void set_burst_length(int length);
    void set_erasure_rate(double rate);

    //! Goes back to the start of its random numbers, and keeps the values from setters.
    void reset();
    //! Takes the next sample as the first of a word, for `errors_per_word`.
    void realign();
    //! Its options and random state, for another of the same release to go on from.
    std::string save() const;
    void restore(const std::string& saved);

private:
    class state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::dftcodes
