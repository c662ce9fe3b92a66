#include <gnuradio/dftcodes/gauss_markov_block.h>

#include <gnuradio/dftcodes/gauss_markov.h>

#include "restartable.h"

namespace gr::dftcodes {
namespace {

class gauss_markov_impl : public gauss_markov_source_f, public blocks::restartable_sync
{
public:
    gauss_markov_impl(double correlation, double variance, uint64_t seed)
        : gr::sync_block("gauss_markov_source_f", gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(1, 1, sizeof(float))),
          d_process(correlation, variance, seed)
    {
    }

    int work(int count, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        d_process.generate(count, static_cast<float*>(out[0]));
        return count;
    }

    void set_correlation(double correlation) override { d_process.set_correlation(correlation); }
    void set_variance(double variance) override { d_process.set_variance(variance); }

private:
    void begin_run() override { d_process.reset(); }

    gauss_markov d_process;
};

} // namespace

gauss_markov_source_f::sptr gauss_markov_source_f::make(double correlation, double variance,
                                                        uint64_t seed)
{
    return gnuradio::make_block_sptr<gauss_markov_impl>(correlation, variance, seed);
}

} // namespace gr::dftcodes
