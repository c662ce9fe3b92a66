// What the stages of impulse repair share. They work on frames under a Hann window, which overlap
// by half. Whitened powers are in units of the background's mean over the frame.
#pragma once

#include "core/numeric/fft.h"

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>

// For a function of plain loops: it is compiled for AVX2 as well, and the loader picks.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define DFTCODES_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define DFTCODES_WIDE
#endif

namespace gr::dftcodes::repair {

using value = std::complex<float>;

inline constexpr int frame_size = 2048, hop = frame_size / 2;

//! For each sample of a frame, or each bin of its spectrum.
template <class T>
using per_frame = std::array<T, frame_size>;

template <class Floats>
auto view(Floats& values)
{
    using array = Eigen::Array<float, frame_size, 1>;
    return Eigen::Map<std::conditional_t<std::is_const_v<Floats>, const array, array>>(
        values.data());
}

//! libstdc++'s std::norm may go through a square root.
inline float power(value x) { return x.real() * x.real() + x.imag() * x.imag(); }

struct frame_window {
    per_frame<float> weights;
    //! Takes the window off again, and fades from frame to frame. It leaves out the ends, which see
    //! little.
    per_frame<float> joins;
    per_frame<float> levels; //!< the whitened power that a steady background has at each sample
};

extern const frame_window hann;

//! The greatest power among each sample's places, of which it has 1, 2 or 4.
void peak_powers(const value* places, int fine, per_frame<float>& powers);

float quantile_of(const per_frame<float>& smooth_bins, double share);

//! Means over `2 * reach + 1` neighbouring bins, around the circle. `in` may be `out`.
void smooth(const per_frame<float>& in, int reach, per_frame<float>& out);

//! Goes between a frame's bins and places in time, of which a sample has `fine`. Neither way
//! scales.
class place_transform
{
public:
    explicit place_transform(int fine);

    int places() const { return d_inverse.size(); }

    //! `bin` gives the value of each. The result holds until the next call.
    template <class Bin>
    value* to_places(Bin bin)
    {
        value *low = d_inverse.in(), *high = low + places() - frame_size;
        for (int i = 0; i < hop; ++i)
            low[i] = bin(i);
        for (int i = hop; i < frame_size; ++i)
            high[i] = bin(i);
        return d_inverse.run();
    }

    //! All zero, until they are filled for `to_bins`.
    value* blank_places();
    void to_bins(per_frame<value>& bins);

private:
    core::fft<float> d_inverse, d_forward;
};

} // namespace gr::dftcodes::repair
