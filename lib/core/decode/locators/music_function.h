#pragma once

#include "locator.h"

namespace gr::dftcodes::core {

//! Each position's squared distance from the error subspace, over the matrix's rows. The papers
//! print a plain sum of polynomials, which depends on the eigenvectors' arbitrary phases.
class music_function
{
public:
    music_function(int n, int max_length);

    void evaluate(const hankel_svd& svd, const error_counts& counts, lane_values* distances);

private:
    void make_real_probes(int rows);

    int d_n;
    int d_max_rows;
    int d_real_rows = 0;
    std::vector<cplx> d_probes;
    std::vector<double> d_real_probes; //!< for symmetric syndromes, of d_real_rows each
    std::vector<lane_values> d_weights;
};

} // namespace gr::dftcodes::core
