#pragma once

#include <gnuradio/dftcodes/channel.h>

#include <atomic>

namespace gr::dftcodes {

//! A first-order Gauss-Markov process, which has its full variance from the first sample on.
class DFTCODES_API gauss_markov
{
public:
    gauss_markov(double correlation, double variance, uint64_t seed);

    //! T is float or double. Call it from one thread at a time.
    template <class T>
    void generate(size_t count, T* out);
    //! These two may be called from any thread. The process settles as its memory fades.
    void set_correlation(double correlation);
    void set_variance(double variance);
    //! Goes back to its first sample, and keeps the values from setters.
    void reset();

private:
    impulsive_channel d_noise;
    std::atomic<double> d_correlation;
    double d_drive = 1;
    double d_last = 0;
};

} // namespace gr::dftcodes
