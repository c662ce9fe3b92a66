// With f the prototype, column c is spread(u), where phase r of u is
//     k * sum of f[c k - m] x[m] over the m that are r modulo the number of bands.
#pragma once

#include "core/linear_map.h"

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
    Eigen::MatrixXd overlaps; //!< of taps: a row for each phase, a column for each lag from -span

    //! The weight of phase r between two columns in the projector on the code.
    double overlap(int64_t column, int r, int lag) const
    {
        return overlaps(core::modulo(column * k - r, bands), lag + span);
    }
};

} // namespace gr::dftcodes
