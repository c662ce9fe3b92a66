#pragma once

#include <volk/volk_alloc.hh>

#include <complex>
#include <memory>

struct fftwf_plan_s;

namespace gr::dftcodes::core {

//! An unscaled single-precision FFT with its own buffers. Unlike GNU Radio's, it is planned
//! without measuring, so it gives the same bits in every run.
class fft
{
public:
    enum direction { forward = -1, inverse = 1 };

    fft(int size, direction sign);

    int size() const { return int(d_in.size()); }
    std::complex<float>* in() { return d_in.data(); }
    //! Transforms `in`, and returns the result.
    std::complex<float>* run();

private:
    volk::vector<std::complex<float>> d_in, d_out;
    std::unique_ptr<fftwf_plan_s, void (*)(fftwf_plan_s*)> d_plan;
};

} // namespace gr::dftcodes::core
