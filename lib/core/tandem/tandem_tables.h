// With f the prototype, column c is spread(u), where phase r of u is
//     k * sum of f[c k - m] x[m] over the m that are r modulo the number of bands.
#pragma once

#include "core/numeric/linear_map.h"

#include <gnuradio/dftcodes/tandem.h>

namespace gr::dftcodes {

struct tandem_code::tables {
    int n, bands, k;
    std::vector<double> taps;
    int span;      //!< the furthest that two columns can lie apart and share a source sample
    double gain;   //!< of analysis then synthesis; 1 for a prototype that we designed
    double defect; //!< how far the map is from tight, at most
    Eigen::MatrixXcd mixing; //!< the bands' modulators, then the DFT code
    core::linear_map<double> spread, gather;
    //! The projector on the code weighs phase r between columns c and c + lag by the entry
    //! (c k - r modulo the bands, lag + span).
    Eigen::MatrixXd overlaps;
};

} // namespace gr::dftcodes
