#pragma once

#include <gnuradio/dftcodes/api.h>
#include <gnuradio/sync_block.h>

namespace gr::dftcodes {

//! An endless first-order Gauss-Markov process.
class DFTCODES_API gauss_markov_source_f : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<gauss_markov_source_f>;

    static sptr make(double correlation, double variance = 1, uint64_t seed = 0);

    virtual void set_correlation(double correlation) = 0;
    virtual void set_variance(double variance) = 0;
};

} // namespace gr::dftcodes
