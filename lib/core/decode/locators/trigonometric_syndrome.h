// The syndrome of a DCT or DST code as a sum of waves. With a the position's angle, an error adds a
// multiple of sin((l + 1) a) to sample l of a DCT code, and of cos(l a) to that of a DST code.
#pragma once

#include "core/code/trigonometric.h"
#include "core/numeric/scalar.h"

namespace gr::dftcodes::core {

//! The multiple of the angle in sample 0.
inline int first_harmonic(transform_kind transform) { return transform == transform_kind::dct; }

//! Gives the flat row's sample the weight of the others, which the sum of waves needs.
inline void equalize_weights(const frequency_plan& plan, cplx* samples, int length)
{
    const int flat = flat_row(plan.n, plan.transform);
    if (plan.transform != transform_kind::dft && flat < length)
        samples[flat] *= M_SQRT2;
}

//! Sample l, which may be negative: sines are odd and cosines even. T is a sample or a batch.
template <class T>
T continued(transform_kind transform, const T* samples, int l)
{
    if (l >= 0)
        return samples[l];
    if (transform == transform_kind::dst)
        return samples[-l];
    return l == -1 ? T(0.0 * samples[0]) : T(-samples[-l - 2]);
}

//! Forney's step: weighs each wave by 2 (cos a - cos erased), and leaves one sample fewer.
inline void cancel_wave(transform_kind transform, double erased, cplx* samples, int length)
{
    if (length < 2)
        return;
    const double factor = 2 * std::cos(erased);
    cplx before = continued(transform, samples, -1);
    for (int l = 0; l + 1 < length; ++l) {
        const cplx own = samples[l];
        samples[l] = before + samples[l + 1] - factor * own;
        before = own;
    }
}

} // namespace gr::dftcodes::core
