#include "fft.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

namespace gr::dftcodes::core {
namespace {

// GNU Radio's blocks plan with the same library, whose planner is not thread-safe.
void destroy_float_plan(fftwf_plan plan)
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(plan);
}

} // namespace

fft::fft(int size, direction sign) : d_in(size), d_out(size), d_plan(nullptr, destroy_float_plan)
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    d_plan.reset(fftwf_plan_dft_1d(size, reinterpret_cast<fftwf_complex*>(d_in.data()),
                                   reinterpret_cast<fftwf_complex*>(d_out.data()), sign,
                                   FFTW_ESTIMATE | FFTW_NO_BUFFERING));
}

std::complex<float>* fft::run()
{
    fftwf_execute(d_plan.get());
    return d_out.data();
}

} // namespace gr::dftcodes::core
