#include "colour.h"

#include "core/numeric/quantile.h"

namespace gr::dftcodes::repair {
namespace {

using per_bin = Eigen::Array<float, colour_test::bins, 1>;

constexpr int stride = colour_test::bins / 2;
// In nats: the most that a bin costs where the event is weaker than expected. The passband may be
// narrower than the floor shows.
constexpr float most_shortfall = 1.4f;
// The bins at the band's ends, and what a shortfall counts for there.
constexpr int end_bins = colour_test::bins / 4;
constexpr float end_weight = 0.5f;
// The usual power is read at this quantile in time, under which other events do not reach.
constexpr float quiet_quantile = 0.4f;
// What chance costs a bin in one spectrum: Euler's constant, but for the limit above.
constexpr float chance_cost = 0.55f;

} // namespace

float colour_test::divergence(const padded_frame& frame, span live, span times)
{
    static const per_bin window = per_bin::LinSpaced(0, M_PI).sin().square();
    const int count = int(d_powers.rows());
    for (int i = 0; !d_has_powers && i < count; ++i) {
        Eigen::ArrayXcf::Map(d_forward.in(), bins) =
            frame.over({i * stride, i * stride + bins}) * window;
        d_powers.row(i) = Eigen::ArrayXcf::Map(d_forward.run(), bins).abs2() + 1e-12f;
    }
    d_has_powers = true;

    const span inside{std::max(0, times.first / stride - 1), std::min(count, times.end / stride)};
    const int reach = d_kind.longest_burst / stride;
    const span near{std::max({0, live.first / stride, inside.first - reach}),
                    std::min({count, live.end / stride, inside.end + reach})};
    const per_bin own = d_powers.middleRows(inside.first, inside.size()).colwise().mean();
    per_bin usual;
    for (int bin = 0; bin < bins; ++bin) {
        float beside[2 * complex_stream.size / bins];
        int taken = 0;
        for (int i = near.first; i < near.end; ++i)
            if (i < inside.first || i >= inside.end)
                beside[taken++] = d_powers(i, bin);
        usual[bin] =
            1e-12f + core::quantile(beside, taken, quiet_quantile) / -std::log(1 - quiet_quantile);
    }
    per_bin sorted = usual;
    per_bin passband = (usual / core::quantile(sorted.data(), bins, passband_quantile)).min(1.f);
    // A sound's own spectrum says nothing of a click's.
    const per_bin shape = d_kind.is_complex ? passband : per_bin::Ones();

    // A converter's own noise can hide that its filter stops the band's ends.
    auto ends = passband.segment<end_bins>((bins - end_bins) / 2);
    if (d_kind.is_complex && ends.mean() > end_weight)
        ends *= end_weight;

    // Whittle's likelihood, by Fisher scoring.
    float variance = own.mean();
    for (int round = 0; round < 6; ++round) {
        const per_bin weights = passband * shape / (usual / variance + shape).square();
        variance =
            std::max(variance / 16, (weights * (own - usual)).sum() / (weights * shape).sum());
    }
    const per_bin ratios = own / (usual + variance * shape), costs = ratios - 1 - ratios.log();
    // Chance averages out over the spectra in which the event is strong.
    float sum = 1e-15f, squares = 0;
    for (int i = inside.first; i < inside.end; ++i) {
        const float size = (d_powers.row(i).transpose() / (usual + variance * shape)).mean();
        sum += size;
        squares += size * size;
    }
    const float chance = chance_cost * squares / (sum * sum);
    return (ratios > 1).select(costs, costs.min(most_shortfall) * passband).mean() - chance;
}

} // namespace gr::dftcodes::repair
