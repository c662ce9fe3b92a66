#include "edge_test.h"

namespace gr::dftcodes::core {
namespace {

// A check with this many times the mean energy is taken for an impulse.
constexpr double impulse_contrast = 4.5;
// Enough steps for the impulses of a usual channel. The second bound limits a long word's cost.
constexpr int samples_per_step = 3, max_steps = 128;
// An edge must be predicted this many times better, in energy, than its rival.
constexpr double edge_contrast = 3;

} // namespace

edge_test::edge_test(const check_space& space)
    : d_space(space), d_width(space.width), d_real_word(space.n), d_sizes(space.n),
      d_checks(2 * d_width)
{
}

void edge_test::project(const cplx* word)
{
    std::transform(word, word + d_space.n, d_real_word.begin(), narrow<double>);
    d_space.doubles.projector.apply(d_space.code.complex ? as_parts(word) : d_real_word.data(), 1,
                                    d_checks.data());
}

cplx edge_test::remove_error(int position)
{
    const cplx error =
        planar_at<cplx>(d_checks.data(), d_width, position) / d_space.projector_diagonal();
    const double* column = d_space.doubles.projector.column(position);
    Eigen::Map<Eigen::VectorXd> real(d_checks.data(), d_width), imag(&d_checks[d_width], d_width);
    const Eigen::Map<const Eigen::VectorXd> column_real(column, d_width);
    real -= error.real() * column_real;
    if (d_space.code.complex) {
        const Eigen::Map<const Eigen::VectorXd> column_imag(column + d_width, d_width);
        real += error.imag() * column_imag;
        imag -= error.real() * column_imag + error.imag() * column_real;
    }
    return error;
}

int edge_test::likeliest_impulse()
{
    const int inside = d_space.n - 2;
    const Eigen::Map<const Eigen::ArrayXd> real(&d_checks[1], inside),
        imag(&d_checks[d_width + 1], inside);
    Eigen::Map<Eigen::ArrayXd> sizes(d_sizes.data(), inside);
    sizes = real.square() + imag.square();
    const double peak = sizes.maxCoeff();
    if (!(peak > impulse_contrast * simd::energy(d_checks.data(), 2 * d_width) / d_space.n))
        return -1;
    return 1 + int(std::find(sizes.begin(), sizes.end(), peak) - sizes.begin());
}

// Matching pursuit. The edges are refitted at each step, so their own values sway nothing.
bool edge_test::passes(const cplx* word, double wrap_sign)
{
    const int n = d_space.n;
    cplx first_error, last_error;
    const auto refit_edges = [&] {
        first_error += remove_error(0);
        last_error += remove_error(n - 1);
    };
    project(word);
    refit_edges();
    for (int step = 0; step < std::min(n / samples_per_step, max_steps); ++step) {
        refit_edges();
        const int position = likeliest_impulse();
        if (position < 0)
            break;
        remove_error(position);
    }
    refit_edges();
    const auto fits = [&](cplx error, cplx own, cplx rival) {
        return edge_contrast * energy(error) < energy(error + wrap_sign * rival - own);
    };
    return fits(first_error, word[0], word[n]) && fits(last_error, word[n - 1], word[-1]);
}

} // namespace gr::dftcodes::core
