#pragma once

#include <algorithm>

namespace gr::dftcodes::core {

//! The value that a `share` under 1 of the others lie below; 0 if there are none. Reorders them.
template <class T>
T quantile(T* values, int count, double share)
{
    if (count == 0)
        return 0;
    T* chosen = values + int(share * count);
    std::nth_element(values, chosen, values + count);
    return *chosen;
}

//! How far the top of a parabola through three neighbours lies from the middle one.
inline double vertex(double left, double middle, double right)
{
    const double curvature = left - 2 * middle + right;
    return curvature < 0 ? std::clamp(0.5 * (left - right) / curvature, -0.5, 0.5) : 0;
}

} // namespace gr::dftcodes::core
