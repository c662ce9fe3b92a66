// DCT and DST codes: a message's spectrum is padded with zeros at the top and transformed back.
#pragma once

#include "frequencies.h"

#include <Eigen/Core>

namespace gr::dftcodes::core {

//! The checks run from the highest frequency down.
frequency_plan plan_trigonometric(int n, transform_kind transform,
                                  const code::parity_choice& parity, int stride);

//! The `count` highest rows of the orthonormal DCT-II or DST-II of n points, the highest first.
Eigen::MatrixXd highest_rows(int n, transform_kind transform, int count);

//! G, with G'G = (n / k) I.
Eigen::MatrixXd trigonometric_generator(int n, int k, transform_kind transform);

//! Row f of either transform is the cosine or sine of f times this angle.
inline double position_angle(int n, int position) { return M_PI * (2 * position + 1) / (2 * n); }

//! Counted from the top, the row of constant magnitude, which is weighed by sqrt(1/2).
inline int flat_row(int n, transform_kind transform)
{
    return transform == transform_kind::dct ? n - 1 : 0;
}

} // namespace gr::dftcodes::core
