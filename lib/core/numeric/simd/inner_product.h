#pragma once

#include "core/numeric/scalar.h"

namespace gr::dftcodes::core::simd {

//! The sum of the left's conjugates times the right, in double precision.
cplx inner_product(const sample* left, const sample* right, int count);
cplx inner_product(const cplx* left, const cplx* right, int count);

} // namespace gr::dftcodes::core::simd
