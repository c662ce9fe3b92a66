#pragma once

#include "core/numeric/linear_map.h"
#include "frequencies.h"

namespace gr::dftcodes {

struct code::tables {
    int n;
    int k;
    bool complex;
    core::frequency_plan frequencies;
    std::vector<int> systematic;
    Eigen::MatrixXcd generator;
    Eigen::MatrixXcd inverse;                   //!< the generator's pseudo-inverse
    std::vector<core::fourier_map::term> terms; //!< of a DFT code's tight generator
    core::linear_map<float> encode_floats;
    core::linear_map<double> encode_doubles;
    core::linear_map<double> spectrum; //!< a word to all n syndrome samples

    //! Whether `terms` describe the generator, so that an FFT can apply it.
    bool has_fast_generator() const { return frequencies.is_fourier() && systematic.empty(); }

    //! The first `count` rows of the parity-check matrix, continued past n - k.
    Eigen::MatrixXcd check_rows(int count) const;
};

} // namespace gr::dftcodes
