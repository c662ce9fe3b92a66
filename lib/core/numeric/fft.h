#pragma once

#include <volk/volk_alloc.hh>

#include <complex>
#include <memory>
#include <mutex>

namespace gr::dftcodes::core {

enum class fft_direction { forward = -1, inverse = 1 };

//! Guards FFTW's planner for doubles. Only its transforms are thread-safe.
std::mutex& double_planner_mutex();

//! Whether FFTW does this size quickly and without allocating.
bool has_small_factors(int size);

//! An unscaled FFT in precision P, with its own buffers. Unlike GNU Radio's, it is planned without
//! measuring, so it gives the same bits in every run.
template <class P>
class fft
{
public:
    fft(int size, fft_direction sign);

    int size() const { return int(d_in.size()); }
    std::complex<P>* in() { return d_in.data(); }
    //! Transforms `in`, and returns the result.
    std::complex<P>* run();

private:
    volk::vector<std::complex<P>> d_in, d_out;
    std::unique_ptr<void, void (*)(void*)> d_plan;
};

} // namespace gr::dftcodes::core
