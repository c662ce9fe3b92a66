#include "pgz.h"

namespace gr::dftcodes::core {

pgz::pgz(int n, int max_length, bool least_squares)
    : d_least_squares(least_squares), d_solver(max_length, max_length / 2 + 1),
      d_evaluator(n, max_length / 2 + 1), d_polynomial(max_length / 2 + 1)
{
}

void pgz::score(const syndrome_view& syndrome, int count, double* scores)
{
    const int equations = d_least_squares ? syndrome.base - count : count;
    auto system = d_solver.system(equations, count);
    for (int row = 0; row < equations; ++row) {
        for (int i = 0; i < count; ++i)
            system(row, i) = syndrome.samples[row + count - 1 - i];
        system(row, count) = -syndrome.samples[row + count];
    }
    d_solver.solve();
    d_polynomial[0] = 1;
    std::copy_n(&system(0, count), count, &d_polynomial[1]);
    d_evaluator.add_power(d_polynomial.data(), count + 1, 1, scores);
}

std::unique_ptr<locator> make_pgz(int n, int max_length)
{
    return std::make_unique<pgz>(n, max_length, false);
}

std::unique_ptr<locator> make_pgz_ls(int n, int max_length)
{
    return std::make_unique<pgz>(n, max_length, true);
}

} // namespace gr::dftcodes::core
