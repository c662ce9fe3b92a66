// The Highway kernel that runs a bank of Kalman filters. gain_smoother.h explains the model.
#pragma once

#include <complex>

namespace gr::dftcodes::core::simd {

inline constexpr int kalman_models = 16;

struct gain_observation {
    float time;
    std::complex<float> gain;
    float weight; //!< the inverse of its variance
};

struct kalman_bank {
    const double *gain_walks, *slope_walks; //!< one for each model
    double first_gain_variance, first_slope_variance;
};

//! For each model: the innovations' energy over their variances, and the logarithm of the product
//! of those variances over the observations' own.
void run_kalman_bank(const kalman_bank& bank, const gain_observation* seen, int count,
                     double* misfits, double* log_spreads);

} // namespace gr::dftcodes::core::simd
