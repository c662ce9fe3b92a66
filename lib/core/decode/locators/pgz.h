#pragma once

#include "core/numeric/qr_solver.h"
#include "locator.h"

namespace gr::dftcodes::core {

//! Peterson-Gorenstein-Zierler: solves for the locator polynomial and scores positions by its size
//! there. The least-squares form (Hu, Henkel and Zhao, equation 11) uses every sample.
class pgz : public locator
{
public:
    pgz(int n, int max_length, bool least_squares);

    void score(const syndrome_batch& syndromes, const error_counts& counts,
               lane_values* scores) override;

private:
    void find_polynomial(const cplx* syndrome, int length, int count);

    bool d_least_squares;
    qr_solver<cplx> d_solver;
    linear_map<double> d_powers; //!< a polynomial to its values at exp(2 pi j p / n)
    std::vector<cplx> d_polynomial, d_values;
};

} // namespace gr::dftcodes::core
