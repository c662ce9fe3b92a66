#pragma once

#include <gnuradio/dftcodes/channel.h>

namespace gr::dftcodes {

//! A first-order Gauss-Markov process, which has its full variance from the first sample on.
class DFTCODES_API gauss_markov
{
public:
    gauss_markov(double correlation, double variance, uint64_t seed);

    //! T is float or double. Call it from one thread at a time.
    template <class T>
    void generate(size_t count, T* out);
    //! Goes back to its first sample.
    void reset();

private:
    impulsive_channel d_noise;
    double d_correlation;
    double d_drive = 1;
    double d_last = 0;
};

} // namespace gr::dftcodes
