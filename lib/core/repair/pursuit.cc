#include "pursuit.h"

#include "core/numeric/quantile.h"
#include "core/numeric/simd/filter.h"
#include "core/numeric/wide.h"

namespace gr::dftcodes::repair {
namespace {

// In blocks. Atoms are not spent on a longer burst, nor on a signal that has just begun.
// A click rings longer in a sound's whitening filter, and must not raise its own level.
constexpr int complex_level_reach = 4, real_level_reach = 12;
// Over the frame's median block, which lies under the mean.
constexpr float level_margin = 1.1f;
// The level falls as atoms take their tails with them, and weaker ones come to light. Another
// round follows if it falls to this share anywhere.
constexpr int max_rounds = 3;
constexpr float fallen_level = 0.6f;
// Of the threshold: what the exact fit must confirm.
constexpr float confirmed_share = 0.7f;
// Of an atom's energy. With less left, it is all but a sum of those chosen.
constexpr float least_unexplained = 1e-3f;
// Of an atom's energy: over what a float FFT's rounding can take from the normal equations.
constexpr double least_atom_ridge = 1e-5;
// In samples. An atom may be as large as any so near would be alone.
constexpr int neighbourhood = 8;

DFTCODES_WIDE void lower(const sample* column, int count, sample taken, sample* scores,
                         float* unexplained)
{
    for (int i = 0; i < count; ++i) {
        scores[i] -= column[i] * taken;
        unexplained[i] -= power(column[i]);
    }
}

DFTCODES_WIDE void gains_of(const sample* scores, const float* unexplained, float least, int count,
                            float* out)
{
    for (int i = 0; i < count; ++i)
        out[i] = power(scores[i]) / std::max(unexplained[i], least);
}

} // namespace

pursuit::pursuit(const stream_kind& kind, dictionary& shapes)
    : d_size(kind.size), d_phases(kind.phases),
      d_level_reach(kind.is_complex ? complex_level_reach : real_level_reach), d_shapes(shapes),
      d_products(atom_bins * d_phases, d_has_products.size()), d_first_scores(d_size * d_phases),
      d_scores(d_size * d_phases), d_unexplained(d_size * d_phases),
      d_columns(4 * reach * d_phases, max_atoms)
{
    d_columns.setZero();
}

//! Points to the place at the same time and phase 0.
const sample* pursuit::products_with(int shape)
{
    sample* centre = &d_products(atom_bins / 2 * d_phases, shape);
    for (int phase = 0; !d_has_products[shape] && phase < d_phases; ++phase) {
        atom_spectrum::Map(d_inverse.in()) =
            d_shapes.spectrum(phase).conjugate() * d_shapes.spectrum(shape) * (1.f / atom_bins);
        const sample* products = d_inverse.run();
        for (int lag = -atom_bins / 2; lag < atom_bins / 2; ++lag)
            centre[lag * d_phases + phase] = products[lag & (atom_bins - 1)];
    }
    d_has_products[shape] = true;
    return centre;
}

void pursuit::measure_levels()
{
    per_block powers = block_powers(d_scores.data(), d_size, d_phases) / d_shapes.energy();
    per_block sorted = powers.segment(d_within.first / block_size, d_within.size() / block_size);
    d_levels =
        running_median(powers, d_level_reach,
                       level_margin * core::quantile(sorted.data(), int(sorted.size()), 0.5));
}

double pursuit::propose(const atom& next, core::cplx score, const atom_list& atoms)
{
    const auto product = [&](int j) -> core::cplx {
        const int lag = next.time - atoms[j].time;
        if (next.shape == dictionary::lone_sample || std::abs(lag) >= atom_taps)
            return d_shapes.product(next, atoms[j]);
        return products_with(atoms[j].shape)[lag * d_phases + next.shape];
    };
    const double size = d_shapes.energy(next.shape);
    const double ridge = level_at(next.time) / next.variance + least_atom_ridge * size;
    return d_system.propose(product, size + ridge, ridge, score);
}

//! Takes what the proposed atom adds to the earlier ones out of the scores around it.
void pursuit::admit(const atom_list& atoms)
{
    const int index = d_system.size(), time = atoms[index].time, width = 2 * reach * d_phases;
    d_system.accept();
    // Each column has zeros on both sides, so that a neighbour's can be read whole.
    const auto column_of = [&](int j) { return &d_columns(width / 2, j); };
    sample* column = column_of(index);
    std::copy_n(products_with(atoms[index].shape) - width / 2, width, column);
    for (int j = 0; j < index; ++j)
        if (const int lag = time - atoms[j].time; std::abs(lag) < reach) {
            const sample weight(-std::conj(d_system.factor(index, j)));
            core::simd::add_scaled(column_of(j) + lag * d_phases, 0, &weight, 1, width, column);
        }
    Eigen::ArrayXf::Map(core::as_parts(column), 2 * width) *=
        1 / float(d_system.factor(index, index).real());
    const int first = (time - reach) * d_phases;
    lower(column, width, sample(d_system.reduced(index)), &d_scores[first], &d_unexplained[first]);
}

void pursuit::rank(span times)
{
    const int width = block_size * d_phases;
    Eigen::Array<float, Eigen::Dynamic, 1, 0, block_size * dictionary::max_phases> gains(width);
    for (int block = std::max(times.first, d_within.first) / block_size;
         block * block_size < std::min(times.end, d_within.end); ++block) {
        gains_of(&d_scores[block * width], &d_unexplained[block * width],
                 least_unexplained * d_shapes.energy(), width, gains.data());
        d_gains[block] = gains.maxCoeff() / d_levels[block];
    }
}

void pursuit::run(const padded_frame& innovations, span within, float threshold, atom_list& atoms)
{
    d_within = within;
    d_has_products = {};
    d_shapes.correlate(innovations.at(0), d_first_scores.data());
    d_scores = d_first_scores;
    for (int time = 0; time < d_size; ++time)
        for (int phase = 0; phase < d_phases; ++phase)
            d_unexplained[time * d_phases + phase] = d_shapes.energy(phase);
    measure_levels();
    d_gains.setZero(d_levels.size());
    d_system.clear();
    for (const atom& given : atoms) {
        propose(given, d_shapes.score(given, innovations), atoms);
        admit(atoms);
    }
    const float size = d_shapes.energy();
    for (int round = 1, tries = d_system.size();; ++round) {
        const int before = d_system.size();
        rank(within);
        for (int block; tries < max_atoms && d_gains.maxCoeff(&block) >= threshold; ++tries) {
            const int width = block_size * d_phases;
            int place;
            (d_scores.segment(block * width, width).abs2() /
             d_unexplained.segment(block * width, width).max(least_unexplained * size))
                .maxCoeff(&place);
            place += block * width;
            const float peak =
                d_first_scores
                    .segment(place - neighbourhood * d_phases, 2 * neighbourhood * d_phases)
                    .abs2()
                    .maxCoeff();
            const atom next{place / d_phases, place % d_phases, 4 * peak / (size * size)};
            if (propose(next, d_first_scores[place], atoms) >=
                confirmed_share * threshold * d_levels[block]) {
                atoms.push_back(next);
                admit(atoms);
                rank({next.time - reach, next.time + reach});
            } else {
                d_unexplained.segment(place - d_phases / 2, d_phases + 1) = HUGE_VALF;
                rank({next.time - 1, next.time + 2});
            }
        }
        if (d_system.size() == before || round == max_rounds)
            break;
        const per_block earlier = d_levels;
        measure_levels();
        if ((d_levels > fallen_level * earlier).all())
            break;
    }
    const core::cplx* amplitude = d_system.solve();
    for (atom& each : atoms)
        each.amplitude = sample(*amplitude++);
    std::sort(atoms.begin(), atoms.end(), [](const atom& a, const atom& b) {
        return std::pair(a.time, a.shape) < std::pair(b.time, b.shape);
    });
}

} // namespace gr::dftcodes::repair
