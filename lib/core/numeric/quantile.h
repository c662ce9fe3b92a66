#pragma once

#include <algorithm>

namespace gr::dftcodes::core {

//! The value that a `share` under 1 of the others lie below; 0 if there are none. Reorders them.
template <class T>
T quantile(T* values, int count, double share)
{
    if (count == 0)
        return 0;
    T *first = values, *last = values + count, *const chosen = values + int(share * count);
    // Quickselect without branches, which noise would mispredict. Ties can stall it, so the
    // library's finishes.
    for (int stalls = 0; last - first > 4 && stalls < 3;) {
        const T a = *first, b = first[(last - first) / 2], c = last[-1];
        const T pivot = std::max(std::min(a, b), std::min(std::max(a, b), c));
        T* rest = first;
        for (T* each = first; each != last; ++each) {
            const T value = *each;
            *each = *rest;
            *rest = value;
            rest += value < pivot;
        }
        const auto before = last - first;
        (chosen < rest ? last : first) = rest;
        stalls += 8 * (last - first) > 7 * before;
    }
    std::nth_element(first, chosen, last);
    return *chosen;
}

//! How far the top of a parabola through three neighbours lies from the middle one.
inline double vertex(double left, double middle, double right)
{
    const double curvature = left - 2 * middle + right;
    return curvature < 0 ? std::clamp(0.5 * (left - right) / curvature, -0.5, 0.5) : 0;
}

} // namespace gr::dftcodes::core
