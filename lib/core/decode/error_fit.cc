#include "error_fit.h"

namespace gr::dftcodes::core {

template <class S>
error_fit<S>::error_fit(const check_space& space)
    : d_space(space), d_solver(2 * space.n, space.n + 1), d_meter(space), d_positions(space.n),
      d_values(space.n), d_gains(space.n), d_spectrum(space.n), d_locator(space.n + 1)
{
}

template <class S>
void error_fit<S>::fit(const word<S>& received, const int* errors, int count, double ridge)
{
    const int n = d_space.n;
    d_size = received.erased_count + count;
    std::copy_n(errors, count,
                std::copy_n(received.erased, received.erased_count, d_positions.begin()));

    // Minimises (1 - ridge) |Q (r - e)|^2 + ridge |r - e|^2.
    const int penalties = ridge > 0 ? d_size : 0;
    const double fit_weight = std::sqrt(1 - ridge), penalty = std::sqrt(ridge);
    auto system = d_solver.system(n + penalties, d_size);
    system.bottomRows(penalties).setZero();
    for (int j = 0; j <= d_size; ++j) {
        const double* column =
            j < d_size ? d_space.doubles.projector.column(d_positions[j]) : received.checks;
        for (int i = 0; i < n; ++i)
            system(i, j) = fit_weight * planar_at<S>(column, d_space.width, i);
        if (j < penalties) {
            system(n + j, j) = penalty;
            system(n + j, d_size) = penalty * received.samples[d_positions[j]];
        }
    }
    d_solver.solve();
    std::copy_n(&system(0, d_size), d_size, d_values.begin());
    d_residual = d_meter(received, d_positions.data(), d_values.data(), d_size);
}

// Marvasti's burst error recovery technique, as in Zepeda (2006), section 2.4: the locator
// polynomial of the positions predicts the errors' whole spectrum from the syndrome.
template <class S>
void error_fit<S>::refit_by_recursion(const word<S>& received)
{
    const int n = d_space.n, known = d_space.syndrome_length;
    const frequency_plan& frequencies = d_space.code.frequencies;
    d_space.code.spectrum.apply_top(2 * known, as_parts(received.samples), 1,
                                    as_parts(d_spectrum.data()));
    d_locator[0] = 1;
    for (int j = 0; j < d_size; ++j) {
        const cplx root = turn(-long(frequencies.step) * d_positions[j], n);
        d_locator[j + 1] = 0;
        for (int i = j + 1; i > 0; --i)
            d_locator[i] -= root * d_locator[i - 1];
    }
    for (int l = known; l < n; ++l) {
        d_spectrum[l] = 0;
        for (int i = 1; i <= std::min(d_size, l); ++i)
            d_spectrum[l] -= d_locator[i] * d_spectrum[l - i];
    }
    for (int j = 0; j < d_size; ++j) {
        cplx sum = 0;
        for (int l = 0; l < n; ++l)
            sum += d_spectrum[l] * turn(long(frequencies.checks[l]) * d_positions[j], 2 * n);
        d_values[j] = narrow<S>(sum) / std::sqrt(n);
    }
}

template <class S>
double error_fit<S>::write(const word<S>& received, double noise, estimate<S>& out)
{
    out.reset(received);
    d_solver.noise_gains(d_gains.data());
    double total = 0;
    for (int j = 0; j < d_size; ++j) {
        const int position = d_positions[j];
        out.repaired[position] -= d_values[j];
        // The fitted value holds the sample's own noise, which the repair removes with it.
        out.predicted[position] = noise * std::max(0.0, d_gains[j] - 1);
        total += out.predicted[position];
        if (j >= received.erased_count) {
            out.positions[out.count] = position;
            out.values[out.count++] = d_values[j];
        }
    }
    out.residual = d_residual;
    out.freedom = freedom();
    return total;
}

template class error_fit<double>;
template class error_fit<cplx>;

} // namespace gr::dftcodes::core
