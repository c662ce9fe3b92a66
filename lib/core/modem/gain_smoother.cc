#include "gain_smoother.h"

#include <algorithm>
#include <utility>

namespace gr::dftcodes::modem {
namespace {

constexpr int models = 16;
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

// The filters of all models run side by side, which the compiler turns into vectors.
void gain_smoother::choose_model(const std::vector<observation>& seen)
{
    using each_model = std::array<double, models>;
    each_model re{}, im{}, slope_re{}, slope_im{}, gg, gs{}, ss, misfit{}, spread, log_spread{};
    gg.fill(first_gain_variance);
    ss.fill(first_slope_variance);
    spread.fill(1);
    int count = 0;
    for (size_t i = 0; i < seen.size(); ++i) {
        const double dt = i ? seen[i].time - seen[i - 1].time : 0, weight = seen[i].weight;
        const double seen_re = seen[i].gain.real(), seen_im = seen[i].gain.imag();
        for (int m = 0; m < models; ++m) {
            predict(m, dt, gg[m], gs[m], ss[m]);
            re[m] += dt * slope_re[m];
            im[m] += dt * slope_im[m];
            const double growth = 1 + weight * gg[m], precision = weight / growth;
            const double miss_re = seen_re - re[m], miss_im = seen_im - im[m];
            misfit[m] += precision * (miss_re * miss_re + miss_im * miss_im);
            spread[m] *= growth;
            re[m] += gg[m] * precision * miss_re;
            im[m] += gg[m] * precision * miss_im;
            slope_re[m] += gs[m] * precision * miss_re;
            slope_im[m] += gs[m] * precision * miss_im;
            correct(precision, gg[m], gs[m], ss[m]);
        }
        count += weight > 0;
        if (i % 24 == 23 || i + 1 == seen.size())
            for (int m = 0; m < models; ++m)
                log_spread[m] += std::log(std::exchange(spread[m], 1));
    }
    // The noise's variance is not known, so each model is judged at its best one.
    for (int m = 0; m < models; ++m)
        log_spread[m] += count * std::log(misfit[m] + 1e-300);
    d_model = int(std::min_element(log_spread.begin(), log_spread.end()) - log_spread.begin());
}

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
