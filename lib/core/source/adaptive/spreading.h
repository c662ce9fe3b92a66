#pragma once

#include "allocation.h"
#include "core/source/signs.h"

#include <cmath>

namespace gr::dftcodes::source {

using value_array = std::array<double, frame_values>;

//! The orthonormal Walsh-Hadamard transform, which is its own inverse.
inline void hadamard(value_array& values)
{
    for (int width = 1; width < frame_values; width *= 2)
        for (int first = 0; first < frame_values; first += 2 * width)
            for (int i = first; i < first + width; ++i) {
                const double sum = values[i] + values[i + width];
                values[i + width] = values[i] - values[i + width];
                values[i] = sum;
            }
    for (double& value : values)
        value /= std::sqrt(frame_values);
}

// Every value lies on all of the message. So the words stay equally strong however few values carry
// the power, and a word that fails costs all values a little, not the side information everything.
// The words are filled one after another: dealt in turn, they would follow the beat of neighbouring
// values, which are the strong ones of a tone.
inline void spread(value_array values, std::complex<float>* message)
{
    const float* signs = message_signs();
    for (int i = 0; i < frame_values; ++i)
        values[i] *= signs[frame_values - 1 - i];
    hadamard(values);
    for (int i = 0; i < frame_values; ++i)
        reinterpret_cast<float*>(message)[i] = float(values[i] * signs[i] * M_SQRT1_2);
}

inline void despread(const std::complex<float>* message, value_array& values)
{
    const float* signs = message_signs();
    for (int i = 0; i < frame_values; ++i)
        values[i] = reinterpret_cast<const float*>(message)[i] * signs[i] * M_SQRT2;
    hadamard(values);
    for (int i = 0; i < frame_values; ++i)
        values[i] *= signs[frame_values - 1 - i];
}

} // namespace gr::dftcodes::source
