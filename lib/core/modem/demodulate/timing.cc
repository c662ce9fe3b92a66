#include "timing.h"

namespace gr::dftcodes::modem {
namespace {

// Over the floor. A timing error is mended if it explains five times what chance does, which adds
// this share to the noise of the known symbols: 0.1 dB.
constexpr double least_mended = 5, timing_tolerance = 0.02;
// The most by which one frame moves the instants of its middle, and of its ends besides.
constexpr double max_timing_step = 0.5;
// A path is alone if the others have under this share of what its timing error makes. If not,
// they pull the measurement about and each step outdates the delay profile, so steps are small.
constexpr double most_beside = 0.5, small_step = 0.2;
// Of the power. A first frame's taps are loose enough to show this much that is not there.
constexpr double first_slack = 0.02;
// In symbols, at a frame's ends: what a clock that is 50 ppm off makes.
constexpr double usual_drift = 0.03;
// The raised cosine's, a symbol before its peak. And its energy with those further out, over its
// own.
constexpr float pulse_slope = 0.89f, far_slopes = 1.15f;
// Over the main tap's power: a path this strong takes its place.
constexpr float new_anchor = 3;

} // namespace

timing measure_timing(const frame_place& place, const observations& seen, const tap_estimator& taps)
{
    constexpr double middle = (frame_symbols - 1) / 2.0;
    const per_tap usual = taps.learnt().profile.powers();
    int tap;
    tap = usual.segment<tap_count - 2>(1).maxCoeff(&tap) > new_anchor * usual[main_tap] ? tap + 1
                                                                                        : main_tap;
    per_row<sample> gains[3];
    for (int i = 0; i < 3; ++i)
        taps.write_tap(tap - 1 + i, gains[i].data());
    double energies[3] = {}, pulls[2] = {};
    for (size_t i = 0; i < seen.rows.size(); ++i) {
        const observation& each = seen.rows[i];
        const sample *symbol = &seen.heard(i, tap), gain = gains[1][each.row];
        const sample slope = pulse_slope * gain * (symbol[1] - symbol[-1]);
        // What the taps on either side have taken up of the error is put back.
        const sample taken = (gains[2][each.row] - gains[0][each.row]) * std::conj(gain);
        const double time = (each.row - margin) / middle - 1;
        const double energy = each.weight * each.kept * power(slope);
        const double pull = each.weight * (each.miss * std::conj(slope)).real() +
                            energy * taken.real() / (2 * pulse_slope * power(gain) + 1e-30f);
        energies[0] += energy;
        energies[1] += energy * time;
        energies[2] += energy * time * time;
        pulls[0] += pull;
        pulls[1] += pull * time;
    }
    const double centre = energies[1] / energies[0], moment = energies[2] - centre * energies[1];
    if (!(moment > 0))
        return {place, tap, false};
    double late = pulls[0] / energies[0],
           drift = (pulls[1] - centre * pulls[0]) /
                   (moment + seen.floor / (2 * core::energy(usual_drift)));
    const double explained = late * late * energies[0] + drift * drift * moment;

    // A lone path has on its other taps what that error puts there, or less, and nothing else.
    const per_row<float> errors =
        float(late) + float(drift) * (per_row<float>::LinSpaced(-1, 1) - float(centre));
    const per_row<sample> made = 2 * pulse_slope * errors * gains[1];
    per_tap others = taps.profile().powers();
    others[tap] = 0;
    const float shifted = made.abs2().mean() / 2, beside = others.sum();
    const float unlike = std::min(beside, (gains[2] - gains[0] - made).abs2().mean() / 2);
    const double excused =
        timing_tolerance * seen.floor + (taps.earlier().frames == 0) * first_slack * taps.signal();
    const bool is_alone =
        taps.earlier().profile.is_one_path() && tap == main_tap &&
        std::max(unlike, beside - far_slopes * shifted) < most_beside * shifted + excused;
    const bool is_far = is_alone && explained > least_mended * seen.floor;
    // Beside a large delay the drift is a guess, and the next reading will tell.
    drift *= !is_far || 2 * std::abs(drift) > std::abs(late);
    for (double* step : {&late, &drift})
        *step = (is_alone ? 1 : small_step) * std::clamp(*step, -max_timing_step, max_timing_step);
    frame_place measured = place;
    measured.clock = place.clock - drift / middle;
    measured.start = place.start - late + drift * (1 + centre);
    return {measured, tap, is_far};
}

} // namespace gr::dftcodes::modem
