#include "burst.h"

namespace gr::dftcodes::repair {
namespace {

// Each fit of a short burst finds its edges better, until it keeps this share of its atoms.
constexpr int short_burst = 320, short_fits = 4;
constexpr double least_shrinking = 0.97;

} // namespace

//! The first estimate, by a Wiener filter that knows nothing of the burst's edges.
void burst_fit::filter(const padded_frame& innovations, span times, float level)
{
    using per_bin = Eigen::Array<float, Eigen::Dynamic, 1, 0, bins>;
    using spectrum = Eigen::Array<sample, Eigen::Dynamic, 1, 0, bins>;
    const span heard{times.first - block_size, times.end + order / 2};
    const bool is_long = heard.size() + order > atom_bins;
    core::fft<float>&forward = d_forward[is_long], &inverse = d_inverse[is_long];
    const int size = forward.size();
    const spectrum shape = spectrum_of(d_shapes.whitened(0), -lead, forward);
    const per_bin gains = shape.abs2();
    const spectrum seen = spectrum_of(innovations.over(heard), -block_size, forward);
    const float variance =
        std::max(innovations.over(heard).abs2().sum() / level - heard.size(), 1.f) /
        (times.size() * d_shapes.energy());
    const per_bin filter = variance / (1 + variance * gains);
    d_noise = level * (filter.square() * gains).mean();
    d_kept = (filter * gains).square().mean();
    spectrum::Map(inverse.in(), size) = seen * shape.conjugate() * (filter / size);
    std::copy_n(inverse.run(), times.size(), d_drive.data());
}

double burst_fit::fit(residual& left, span times, float level, float step_cost,
                      const atom_list& given, atom_list& atoms)
{
    atoms.clear();
    std::copy_if(given.begin(), given.end(), std::back_inserter(atoms), dictionary::is_lone);
    const size_t clipped = atoms.size();
    left.take_off(atoms);
    filter(left.values, times, level);
    const int count = times.size();
    double cost = 0;
    for (int fits = count > short_burst ? 1 : short_fits; fits > 0; --fits) {
        left.put_back(atoms);
        const size_t before = atoms.size() == clipped ? 2 * count : atoms.size();
        atoms.resize(clipped);
        float variances[bins];
        fit_steps(d_drive.data(), count, d_noise, step_cost, variances);
        int steps = (variances[0] > d_noise) + (variances[count - 1] > d_noise);
        for (int i = 1; i < count; ++i)
            steps += variances[i] != variances[i - 1];
        for (int i = 0; i < count; ++i)
            if (variances[i] > d_noise)
                atoms.push_back(
                    {times.first + i, 0, (variances[i] - d_noise) / d_kept, d_drive[i]});
        left.take_off(atoms);
        // Its first step and its last are paid for as an event.
        cost = left.fit(atoms, level) + step_cost * (steps - 2);
        if (atoms.size() == clipped || atoms.size() > least_shrinking * before)
            break;
        d_kept = 1; // with its edges known, little of it is lost
        d_drive.head(count).setZero();
        for (const atom& each : atoms)
            if (!dictionary::is_lone(each))
                d_drive[each.time - times.first] = each.amplitude;
    }
    return cost;
}

} // namespace gr::dftcodes::repair
