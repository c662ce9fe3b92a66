// The Highway kernels of message passing. decode/bayes/message_passing.h explains the terms.
#pragma once

#include "kernels.h"

namespace gr::dftcodes::core::simd {

//! One word's vectors, all planar and aligned. P is float or double.
template <class P>
struct messages {
    int width;
    bool complex;
    P* received;
    P* noise;  //!< each sample's variance; 0 in the padding
    P* open;   //!< 1 where an impulse may be, otherwise 0
    P* mean;   //!< of the disturbance, as told to the code
    P* rest;   //!< received - mean
    P* checks; //!< the part of that in the check space
    P* seen;   //!< the disturbance, as told by the code
    P* gain;   //!< the denoiser's estimate over `seen`
    P* chance; //!< of an impulse
};

template <class P>
struct denoiser {
    P rest_weight, check_weight; //!< seen = mean + rest_weight * rest + check_weight * checks
    P variance;                  //!< of the error in `seen`
    P impulse;
    P odds_against; //!< an impulse
};

//! Sums over the samples.
struct denoised {
    double divergence; //!< the posterior variance over that of `seen`
    double impulses;
    double impulse_energy;
};

denoised denoise(const messages<float>& word, const denoiser<float>& model);
denoised denoise(const messages<double>& word, const denoiser<double>& model);

//! Moves `mean` a share `step` towards (gain - divergence) / (1 - divergence) * seen, and renews
//! `rest`. Returns the energy of the whole way.
double send_extrinsic(const messages<float>& word, float divergence, float step);
double send_extrinsic(const messages<double>& word, double divergence, double step);

} // namespace gr::dftcodes::core::simd
