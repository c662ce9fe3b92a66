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

void predict(int model, double dt, double& gg, double& gs, double& ss)
{
    const double walk = slope_walks[model] * dt;
    gg += dt * (2 * gs + dt * (ss + walk * (1.0 / 3)) + gain_walks[model]);
    gs += dt * (ss + walk * 0.5);
    ss += walk;
}

//! `precision` is that of the innovation.
void correct(double precision, double& gg, double& gs, double& ss)
{
    ss -= gs * gs * precision;
    gs -= gg * gs * precision;
    gg -= gg * gg * precision;
}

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
    d_steps.clear();
    step now{0, 0, first_gain_variance, 0, first_slope_variance};
    for (size_t i = 0; i < seen.size(); ++i) {
        const double dt = i ? seen[i].time - seen[i - 1].time : 0;
        predict(d_model, dt, now.gg, now.gs, now.ss);
        now.gain += dt * now.slope;
        const double precision = seen[i].weight / (1 + seen[i].weight * now.gg);
        const auto miss = precision * (std::complex<double>(seen[i].gain) - now.gain);
        now.gain += now.gg * miss;
        now.slope += now.gs * miss;
        correct(precision, now.gg, now.gs, now.ss);
        d_steps.push_back(now);
    }

    // Rauch, Tung and Striebel's pass backwards. `now` is the smoothed state that follows.
    for (int i = int(seen.size()) - 1; i >= 0; --i) {
        out[i] = {sample(now.gain), float(std::max(now.gg, 0.0))};
        if (i == 0)
            break;
        const step& before = d_steps[i - 1];
        const double dt = seen[i].time - seen[i - 1].time;
        double gg = before.gg, gs = before.gs, ss = before.ss;
        predict(d_model, dt, gg, gs, ss);
        const double scale = 1 / (gg * ss - gs * gs);
        const double top = before.gg + dt * before.gs, bottom = before.gs + dt * before.ss;
        const double a = (top * ss - before.gs * gs) * scale,
                     b = (before.gs * gg - top * gs) * scale;
        const double c = (bottom * ss - before.ss * gs) * scale,
                     d = (before.ss * gg - bottom * gs) * scale;
        const auto gain = now.gain - before.gain - dt * before.slope,
                   slope = now.slope - before.slope;
        gg = now.gg - gg;
        gs = now.gs - gs;
        ss = now.ss - ss;
        now = {before.gain + a * gain + b * slope, before.slope + c * gain + d * slope,
               before.gg + a * a * gg + 2 * a * b * gs + b * b * ss,
               before.gs + a * c * gg + (a * d + b * c) * gs + b * d * ss,
               before.ss + c * c * gg + 2 * c * d * gs + d * d * ss};
    }
}

} // namespace gr::dftcodes::modem
