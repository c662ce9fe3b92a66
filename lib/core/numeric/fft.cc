#include "fft.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

namespace gr::dftcodes::core {
namespace {

template <class P>
struct fftw;

// GNU Radio's blocks plan with the single-precision library too.
template <>
struct fftw<float> {
    using plan = fftwf_plan;
    using complex = fftwf_complex;
    static constexpr auto make = fftwf_plan_dft_1d;
    static constexpr auto run = fftwf_execute, destroy = fftwf_destroy_plan;
    static std::mutex& mutex() { return gr::fft::planner::mutex(); }
};

template <>
struct fftw<double> {
    using plan = fftw_plan;
    using complex = fftw_complex;
    static constexpr auto make = fftw_plan_dft_1d;
    static constexpr auto run = fftw_execute, destroy = fftw_destroy_plan;
    static std::mutex& mutex() { return double_planner_mutex(); }
};

template <class P>
void destroy_fft(void* plan)
{
    const std::lock_guard lock(fftw<P>::mutex());
    fftw<P>::destroy(static_cast<typename fftw<P>::plan>(plan));
}

} // namespace

std::mutex& double_planner_mutex()
{
    static std::mutex mutex;
    return mutex;
}

bool has_small_factors(int size)
{
    for (int factor = 2; factor <= 13; ++factor)
        while (size % factor == 0)
            size /= factor;
    return size == 1;
}

template <class P>
fft<P>::fft(int size, fft_direction sign) : d_in(size), d_out(size), d_plan(nullptr, destroy_fft<P>)
{
    using complex = typename fftw<P>::complex;
    const std::lock_guard lock(fftw<P>::mutex());
    d_plan.reset(fftw<P>::make(size, reinterpret_cast<complex*>(d_in.data()),
                               reinterpret_cast<complex*>(d_out.data()), int(sign),
                               FFTW_ESTIMATE | FFTW_NO_BUFFERING));
}

template <class P>
std::complex<P>* fft<P>::run()
{
    fftw<P>::run(static_cast<typename fftw<P>::plan>(d_plan.get()));
    return d_out.data();
}

template class fft<float>;
template class fft<double>;

} // namespace gr::dftcodes::core
