#include "pgz.h"

namespace gr::dftcodes::core {

pgz::pgz(int n, int max_length, bool least_squares)
    : d_least_squares(least_squares), d_solver(max_length, max_length / 2 + 1),
      d_polynomial(max_length / 2 + 1), d_values(n)
{
    Eigen::MatrixXcd powers(n, d_polynomial.size());
    for (int term = 0; term < powers.cols(); ++term)
        for (int p = 0; p < n; ++p)
            powers(p, term) = turn(long(p) * term, n);
    d_powers = {powers, layout::complex, layout::complex};
}

void pgz::find_polynomial(const cplx* syndrome, int length, int count)
{
    const int equations = d_least_squares ? length - count : count;
    auto system = d_solver.system(equations, count);
    for (int row = 0; row < equations; ++row) {
        for (int i = 0; i < count; ++i)
            system(row, i) = syndrome[row + count - 1 - i];
        system(row, count) = -syndrome[row + count];
    }
    d_solver.solve();
    d_polynomial[0] = 1;
    std::copy_n(&system(0, count), count, &d_polynomial[1]);
}

void pgz::score(const syndrome_batch& syndromes, const error_counts& counts, lane_values* scores)
{
    for (int w = 0; w < syndromes.words; ++w) {
        if (counts[w] == 0)
            continue;
        find_polynomial(syndromes[w], syndromes.base, counts[w]);
        d_powers.apply_left(counts[w] + 1, as_parts(d_polynomial.data()), 1,
                            as_parts(d_values.data()));
        for (size_t p = 0; p < d_values.size(); ++p)
            scores[p][w] = energy(d_values[p]);
    }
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
