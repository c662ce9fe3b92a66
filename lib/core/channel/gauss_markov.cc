#include <gnuradio/dftcodes/gauss_markov.h>

#include "core/numeric/checks.h"

namespace gr::dftcodes {

static channel_options white_noise(double variance, uint64_t seed)
{
    core::check_variance("variance", variance);
    channel_options options;
    options.noise_variance = variance;
    options.seed = seed;
    return options;
}

gauss_markov::gauss_markov(double correlation, double variance, uint64_t seed)
    : d_noise(white_noise(variance, seed))
{
    set_correlation(correlation);
}

void gauss_markov::set_correlation(double correlation)
{
    if (!(std::abs(correlation) < 1))
        core::refuse("correlation must be above -1 and below 1, not ", correlation);
    d_correlation = correlation;
}

void gauss_markov::set_variance(double variance)
{
    core::check_variance("variance", variance);
    d_noise.set_noise_variance(variance);
}

template <class T>
void gauss_markov::generate(size_t count, T* out)
{
    std::fill_n(out, count, T{});
    d_noise.transmit(out, count, out, nullptr);
    const double correlation = d_correlation;
    const double steady_drive = std::sqrt(1 - correlation * correlation);
    for (size_t i = 0; i < count; ++i, d_drive = steady_drive)
        out[i] = T(d_last = correlation * d_last + d_drive * out[i]);
}

void gauss_markov::reset()
{
    d_noise.reset();
    d_drive = 1;
    d_last = 0;
}

template void gauss_markov::generate(size_t, float*);
template void gauss_markov::generate(size_t, double*);

} // namespace gr::dftcodes
