#pragma once

#include "fft.h"

#include <vector>

namespace gr::dftcodes::core {

//! Keeps some frequencies of a planar vector, by FFT. It holds scratch space.
template <class P>
class circulant_projector
{
public:
    //! The frequencies are doubled, and all even or all odd. For real vectors they come in mirrored
    //! pairs. `width` is that of a plane.
    circulant_projector(int n, int width, bool complex, const std::vector<int>& kept);

    void apply(const P* in, P* out);

private:
    int d_size;
    int d_second; //!< where the imaginary parts lie, or 0 if there are none
    fft<P> d_forward, d_inverse;
    std::vector<P> d_cosines, d_sines, d_mask;
    P d_sign; //!< of the imaginary parts
};

} // namespace gr::dftcodes::core
