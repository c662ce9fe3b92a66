#pragma once

#include "core/qr_solver.h"
#include "subspace.h"

namespace gr::dftcodes::core {

//! Peterson-Gorenstein-Zierler: solves for the locator polynomial and scores positions by its size
//! there. The least-squares form (Hu, Henkel and Zhao, equation 11) uses every sample.
class pgz : public locator
{
public:
    pgz(int n, int max_length, bool least_squares);

    void score(const syndrome_view& syndrome, int count, double* scores) override;

private:
    bool d_least_squares;
    qr_solver<cplx> d_solver;
    root_evaluator d_evaluator;
    std::vector<cplx> d_polynomial;
};

} // namespace gr::dftcodes::core
