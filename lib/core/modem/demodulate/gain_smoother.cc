#include "gain_smoother.h"

#include <algorithm>

namespace gr::dftcodes::modem {
namespace {

constexpr int models = core::simd::kalman_models;
// The variance that the gain, or its slope, gains in a symbol. The first model is a straight line,
// and the last of each kind hardly smooths. A channel between two of them loses under 0.05 dB.
constexpr double gain_walks[models] = {0, 1e-3, 1e-2, 0.1, 0.4, 1.6, 6};
constexpr double slope_walks[models] = {0,    0,    0,    0,    0,    0,    0,    2e-9,
                                        2e-8, 2e-7, 2e-6, 2e-5, 2e-4, 2e-3, 2e-2, 0.2};
// Nothing is known before the first symbol. Larger values would cost the precision of doubles.
constexpr double first_gain_variance = 1e8, first_slope_variance = 1e3;

} // namespace

void gain_smoother::choose_model(const std::vector<observation>& seen)
{
    std::array<double, models> misfit, log_spread;
    core::simd::run_kalman_bank(
        {gain_walks, slope_walks, first_gain_variance, first_slope_variance}, seen.data(),
        int(seen.size()), misfit.data(), log_spread.data());
    const auto count =
        std::count_if(seen.begin(), seen.end(), [](auto& each) { return each.weight > 0; });
    // The noise's variance is not known, so each model is judged at its best one.
    for (int m = 0; m < models; ++m)
        log_spread[m] += count * std::log(misfit[m] + 1e-300);
    d_model = int(std::min_element(log_spread.begin(), log_spread.end()) - log_spread.begin());
}

double gain_smoother::gain_walk() const { return gain_walks[d_model]; }

void gain_smoother::smooth(const std::vector<observation>& seen, estimate* out)
{
    const int count = int(seen.size());
    const double gain_walk = gain_walks[d_model], slope_walk = slope_walks[d_model];
    const auto gap_before = [&](int i) -> double {
        return i ? seen[i].time - seen[i - 1].time : 0;
    };
    std::complex<double> gain, slope;
    double gg = first_gain_variance, gs = 0, ss = first_slope_variance;
    for (int i = 0; i < count; ++i) {
        const double dt = gap_before(i), walk = slope_walk * dt, weight = seen[i].weight;
        gg = (gg + dt * (dt * walk * (1.0 / 3) + gain_walk)) + (2 * dt * gs + dt * dt * ss);
        gs = (gs + dt * walk * 0.5) + dt * ss;
        gain += dt * slope;
        const double kept = 1 / (1 + weight * gg), precision = weight * kept;
        const auto miss = precision * (std::complex<double>(seen[i].gain) - gain);
        gain += gg * miss;
        slope += gs * miss;
        ss = (ss + walk) - gs * gs * weight * kept;
        gs *= kept;
        gg *= kept;
        d_steps[i] = {gain, miss, gg, gs, kept};
    }

    // Bryson and Frazier's pass backwards, which inverts nothing. The later observations pull on
    // the gain and the slope, and `n` is the covariance of that pull.
    std::complex<double> on_gain, on_slope;
    double n_gg = 0, n_gs = 0, n_ss = 0;
    for (int i = count - 1; i >= 0; --i) {
        const step& now = d_steps[i];
        const double told = now.gg * (now.gg * n_gg + 2 * now.gs * n_gs) + now.gs * now.gs * n_ss;
        out[i] = {sample(now.gain + now.gg * on_gain + now.gs * on_slope),
                  float(std::max(now.gg - told, 0.0))};
        const double dt = gap_before(i), to_slope = seen[i].weight * now.gs;
        on_gain = now.miss + now.kept * on_gain - to_slope * on_slope;
        on_slope += dt * on_gain;
        n_gg = now.kept * (seen[i].weight + now.kept * n_gg - 2 * to_slope * n_gs) +
               to_slope * to_slope * n_ss;
        n_gs = now.kept * n_gs - to_slope * n_ss;
        n_ss += dt * (2 * n_gs + dt * n_gg);
        n_gs += dt * n_gg;
    }
}

} // namespace gr::dftcodes::modem
