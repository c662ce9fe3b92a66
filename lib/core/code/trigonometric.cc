#include "trigonometric.h"

#include "core/numeric/checks.h"
#include "core/numeric/scalar.h"

namespace gr::dftcodes::core {
namespace {

int highest_frequency(int n, transform_kind transform)
{
    return transform == transform_kind::dct ? n - 1 : n;
}

} // namespace

frequency_plan plan_trigonometric(int n, transform_kind transform,
                                  const code::parity_choice& parity, int stride)
{
    const auto* name = std::get_if<std::string>(&parity);
    if (!name || *name != "bch")
        refuse("a DCT or DST code has its parity at the highest frequencies: leave parity at "
               "'bch', or use transform='dft'");
    if (stride != 1)
        refuse("a stride permutes the positions only of a DFT code: leave stride at 1, or use "
               "transform='dft'");
    frequency_plan plan;
    plan.n = n;
    plan.transform = transform;
    for (int row = 0; row < n; ++row)
        plan.checks.push_back(highest_frequency(n, transform) - row);
    return plan;
}

Eigen::MatrixXd highest_rows(int n, transform_kind transform, int count)
{
    Eigen::MatrixXd rows(count, n);
    for (int row = 0; row < count; ++row) {
        const long frequency = highest_frequency(n, transform) - row;
        const double scale = std::sqrt((row == flat_row(n, transform) ? 1.0 : 2.0) / n);
        for (int i = 0; i < n; ++i) {
            const cplx wave = turn(frequency * (2 * i + 1), 4 * n);
            rows(row, i) = scale * (transform == transform_kind::dct ? wave.real() : wave.imag());
        }
    }
    return rows;
}

Eigen::MatrixXd trigonometric_generator(int n, int k, transform_kind transform)
{
    const Eigen::MatrixXd lowest = highest_rows(n, transform, n).bottomRows(k).transpose();
    return std::sqrt(double(n) / k) * lowest * highest_rows(k, transform, k);
}

} // namespace gr::dftcodes::core
