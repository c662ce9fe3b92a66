// The papers' two rules for the number of errors.
#pragma once

#include "check_space.h"
#include "core/decode/locators/hankel_svd.h"

namespace gr::dftcodes::core {

//! Whether the first `length` samples of a word's syndrome are their own reversed conjugate.
inline bool is_symmetric(const code::tables& code, int length)
{
    return code.frequencies.is_fourier() && !code.complex && length == code.n - code.k;
}

//! The value that the largest eigenvalue of SS' exceeds with probability `false_alarm` when a word
//! holds only white noise of variance 1 (Vaezi 2014, section 3.2.3). Found by a seeded simulation.
double calibrate_threshold(const code::tables& code, int length, double false_alarm);

//! Hu, Henkel and Zhao, equation 10: the last marked bend in the singular values.
int count_by_singular_values(const hankel_svd& svd, int lane);

} // namespace gr::dftcodes::core
