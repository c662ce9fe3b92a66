#pragma once

#include "core/numeric/growing_cholesky.h"

namespace gr::dftcodes::core {

//! A column or a stretch of one row, which under a window is nearly zero at some DFT bins.
class line_code
{
public:
    struct sample {
        cplx value;
        double variance;
        bool unknown;
    };

    struct guess {
        cplx value;
        double variance = HUGE_VAL;
    };

    //! `correlation` is that of the samples at each lag, if their zeros are not exact.
    line_code(std::vector<double> window, int first_bin, int bins,
              std::vector<double> correlation = {});

    std::vector<sample> line; //!< to be filled in

    //! By least squares (Zepeda 2006, 4.2), with its predicted error (4.12 and 4.31).
    guess estimate(int target, double power);

private:
    static constexpr int max_unknowns = 64;

    cplx projector(int a, int b) const { return d_projector[a - b + int(line.size())]; }

    std::vector<double> d_window;
    std::vector<double> d_correlation;
    int d_capacity;
    std::vector<cplx> d_projector; //!< on those bins, by lag
    growing_cholesky d_solver{max_unknowns};
    std::vector<int> d_unknowns;
    std::vector<cplx> d_weights;
};

} // namespace gr::dftcodes::core
