#include "line_code.h"

namespace gr::dftcodes::core {

line_code::line_code(std::vector<double> window, int first_bin, int bins,
                     std::vector<double> correlation)
    : line(window.size()), d_window(std::move(window)), d_correlation(std::move(correlation)),
      d_capacity(std::min(bins, max_unknowns)), d_projector(2 * line.size()),
      d_unknowns(line.size()), d_weights(line.size())
{
    const long size = long(line.size());
    for (long lag = 0; lag < size; ++lag) {
        const cplx sum = lag ? (turn(bins * lag, size) - 1.0) / (turn(lag, size) - 1.0) : bins;
        d_projector[lag] = d_projector[lag + size] =
            turn(first_bin * lag, size) * sum / double(size);
    }
}

line_code::guess line_code::estimate(int target, double power)
{
    const int size = int(line.size());
    int count = 0;
    for (int p = 0; p < size; ++p)
        if (line[p].unknown)
            d_unknowns[count++] = p;
    if (count > d_capacity)
        return {};
    d_solver.clear();
    for (int b = 0; b < count; ++b) {
        const auto product = [&](int a) { return projector(d_unknowns[b], d_unknowns[a]); };
        if (!d_solver.add(product, product(b).real(), d_unknowns[b] == target))
            return {};
    }
    const cplx* dual = d_solver.solve();

    // The error is the sum of these weights times the true samples, and times the known ones'
    // noise.
    guess found{0, 0};
    for (int p = 0; p < size; ++p) {
        d_weights[p] = p == target;
        if (line[p].unknown)
            continue;
        for (int a = 0; a < count; ++a)
            d_weights[p] += std::conj(dual[a]) * projector(d_unknowns[a], p);
        d_weights[p] *= d_window[p] / d_window[target];
        found.value -= d_weights[p] * line[p].value;
        found.variance += energy(d_weights[p]) * line[p].variance;
    }
    double leak = 0;
    for (int lag = 0; lag < int(d_correlation.size()); ++lag)
        for (int p = lag; p < size; ++p)
            leak += (lag ? 2 : 1) * d_correlation[lag] *
                    (d_weights[p] * std::conj(d_weights[p - lag])).real();
    found.variance += power * std::max(0.0, leak);
    return found;
}

} // namespace gr::dftcodes::core
