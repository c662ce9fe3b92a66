#include "pursuit.h"

#include "core/numeric/quantile.h"
#include "core/numeric/scalar.h"
#include "response.h"

namespace gr::dftcodes::repair {
namespace {

// The local background is the median over this many stretches of so many samples. That passes over
// a burst of half its length, and follows a longer one from its very start.
constexpr int stretch = 16, stretches_a_side = 8;
// The frame's median, times this margin for its error, stands for its mean down to this share of
// it.
constexpr float level_margin = 1.3f, least_share = 0.05f;
// Of an atom's energy. With less left, it is all but a sum of those chosen.
constexpr float least_unexplained = 1e-3f;
// Of an atom's energy: over what a float FFT's rounding can take from the normal equations.
constexpr double least_ridge = 1e-5;
// Atoms this many samples apart are taken to be of a size.
constexpr int kin_distance = 8;
// An atom is a satellite of one within this many samples, if it alone would explain under this
// share of what that does.
constexpr int satellite_distance = 10;
constexpr double max_satellite = 0.1;
// An atom stays while it explains this share of what would let it in.
constexpr float staying_share = 0.7f;
constexpr int max_prunings = 3;

DFTCODES_WIDE void subtract_multiple(value factor, const value* in, int count, value* out)
{
    for (int i = 0; i < count; ++i)
        out[i] -= factor * in[i];
}

} // namespace

pursuit::pursuit(int fine)
    : d_fine(fine), d_transform(fine), d_first_scores(fine * frame_size),
      d_scores(fine * frame_size), d_gram(fine * frame_size), d_unexplained(fine * frame_size),
      d_columns(max_atoms), d_best(fine * frame_size / block)
{
    d_atoms.reserve(max_atoms);
}

DFTCODES_WIDE void pursuit::measure_levels()
{
    constexpr int count = frame_size / stretch;
    float means[count];
    for (int i = 0; i < count; ++i) {
        float sum = 0;
        for (int sample = i * stretch; sample < (i + 1) * stretch; ++sample)
            sum += power(d_first_scores[d_fine * sample]);
        means[i] = sum / (stretch * d_size);
    }
    // Where impulses fill the frame's spectrum, the samples between them are far under its mean.
    float shares[count / 2];
    for (int i = 0; i < count / 2; ++i)
        shares[i] = means[count / 4 + i] / hann.levels[(count / 4 + i) * stretch];
    const float share =
        std::clamp(level_margin * core::quantile(shares, count / 2, 0.5), least_share, 1.f);
    for (int i = 0; i < count; ++i) {
        float near[2 * stretches_a_side + 1];
        int higher = 0;
        for (int j = -stretches_a_side; j <= stretches_a_side; ++j)
            higher += (near[j + stretches_a_side] = means[(i + j + count) % count]) >
                      share * hann.levels[i * stretch];
        const float median =
            higher > stretches_a_side ? core::quantile(near, int(std::size(near)), 0.5) : 0;
        for (int sample = i * stretch; sample < (i + 1) * stretch; ++sample)
            d_levels[sample] = std::max(median, share * hann.levels[sample]);
    }
}

DFTCODES_WIDE void pursuit::measure(const per_frame<value>& rest, const per_frame<value>& shape,
                                    const per_frame<float>& weights)
{
    const value* scores =
        d_transform.to_places([&](int i) { return std::conj(shape[i]) * rest[i] * weights[i]; });
    std::copy_n(scores, d_first_scores.size(), d_first_scores.begin());
    d_size = 0;
    for (int i = 0; i < frame_size; ++i)
        d_size += power(shape[i]) * weights[i];
}

float pursuit::peak() const { return greatest_peak(d_first_scores.data(), d_fine) / d_size; }

double pursuit::precision_of(const atom& each) const
{
    return 1 / each.variance + least_ridge * d_size;
}

double pursuit::propose(const atom& next, std::complex<double> right_side)
{
    return d_system.propose([&](int j) { return gram(next.place - d_atoms[j].place); },
                            d_size + precision_of(next), least_ridge * d_size, right_side);
}

//! Takes what that atom adds to the earlier ones out of the scores around it.
DFTCODES_WIDE void pursuit::orthogonalise(int index)
{
    const int place = d_atoms[index].place;
    const int first = std::max(0, place - reach),
              end = std::min(place + reach, d_transform.places());
    value* column = d_columns[index].data();
    for (int i = first; i < end; ++i)
        column[i - place + reach] = gram(i - place);
    for (int j = 0; j < index; ++j) {
        const int other = d_atoms[j].place, from = std::max(first, other - reach),
                  count = std::min(end, other + reach) - from;
        if (std::abs(other - place) < reach)
            subtract_multiple(value(std::conj(d_system.factor(index, j))),
                              &d_columns[j][from - other + reach], count,
                              column + from - place + reach);
    }
    const float per_pivot = 1 / float(d_system.factor(index, index).real());
    const value taken(d_system.reduced(index));
    for (int i = first; i < end; ++i) {
        const value entry = column[i - place + reach] *= per_pivot;
        d_scores[i] -= entry * taken;
        d_unexplained[i] -= power(entry);
    }
}

DFTCODES_WIDE void pursuit::rank_blocks(int first_place, int end_place)
{
    // At the very ends the window leaves nothing to find.
    const int end = std::min<int>(d_best.size() - 1, (end_place + block - 1) / block);
    for (int i = std::max(1, first_place / block); i < end; ++i) {
        Eigen::Array<float, block, 1> gains;
        for (int j = 0, place = i * block; j < block; ++j, ++place)
            gains[j] =
                power(d_scores[place]) / std::max(d_unexplained[place], least_unexplained * d_size);
        const int place =
            i * block +
            int(std::find(gains.begin(), gains.end() - 1, gains.maxCoeff()) - gains.begin());
        d_best[i] = {gains[place - i * block] / d_levels[place / d_fine], place};
    }
}

atom pursuit::atom_at(int place) const
{
    // Four times the peak, so that a lone impulse is hardly shrunk.
    atom made{place, 4 * core::energy(d_scores[place] / d_size) + 1 / d_size};
    for (const atom& other : d_atoms)
        if (std::abs(other.place - place) <= kin_distance * d_fine)
            made.variance = std::max(made.variance, other.variance);
    return made;
}

void pursuit::extend(float threshold, const per_frame<value>& shape,
                     const per_frame<float>& weights)
{
    measure_levels();
    d_scores = d_first_scores;
    std::fill(d_unexplained.begin(), d_unexplained.end(), d_size);
    rank_blocks(0, d_transform.places());
    if (d_atoms.empty() && std::max_element(d_best.begin(), d_best.end())->first < threshold)
        return;
    std::copy_n(d_transform.to_places([&](int i) { return power(shape[i]) * weights[i]; }),
                d_gram.size(), d_gram.begin());

    // The scores are of what the old amplitudes left, so at first the unknowns are the changes to
    // those.
    const auto admit = [&](int index) {
        d_system.accept();
        orthogonalise(index);
        rank_blocks(d_atoms[index].place - reach, d_atoms[index].place + reach);
    };
    d_system.clear();
    for (const atom& old : d_atoms) {
        propose(old, std::complex<double>(d_first_scores[old.place]) -
                         old.amplitude * precision_of(old));
        admit(d_system.size());
    }
    for (int tries = d_system.size(); tries < max_atoms; ++tries) {
        const auto [gain, place] = *std::max_element(d_best.begin(), d_best.end());
        if (!(gain >= threshold))
            break;
        const atom next = atom_at(place);
        if (propose(next, d_first_scores[place]) >=
            staying_share * threshold * d_levels[place / d_fine]) {
            d_atoms.push_back(next);
            admit(d_system.size());
        } else {
            std::fill_n(&d_unexplained[place - d_fine / 2], d_fine + 1, HUGE_VALF);
            rank_blocks(place - d_fine, place + d_fine);
        }
    }
    for (atom& each : d_atoms) {
        each.score = d_first_scores[each.place];
        for (const atom& other : d_atoms)
            each.score += std::complex<double>(gram(each.place - other.place)) * other.amplitude;
    }
    std::sort(d_atoms.begin(), d_atoms.end(),
              [](const atom& a, const atom& b) { return a.place < b.place; });
    refit();
    for (int i = 0; i < max_prunings && prune(staying_share * threshold); ++i)
        refit();
}

bool pursuit::prune(float threshold)
{
    const int count = int(d_atoms.size());
    double gains[max_atoms];
    for (int i = 0; i < count; ++i)
        gains[i] = core::energy(d_atoms[i].amplitude) /
                   (d_system.variance(i) * d_levels[d_atoms[i].place / d_fine]);
    // Two neighbours may each be needless only because of the other.
    const auto yields_to = [&](int i, int j) {
        return j >= 0 && j < count && gains[j] < gains[i] &&
               std::abs(d_atoms[i].place - d_atoms[j].place) <= kin_distance * d_fine;
    };
    bool has_pruned = false;
    for (int i = 0; i < count; ++i)
        has_pruned |= !(d_atoms[i].is_kept =
                            gains[i] >= threshold || yields_to(i, i - 1) || yields_to(i, i + 1));
    return has_pruned;
}

void pursuit::drop_satellites()
{
    for (atom& each : d_atoms) {
        const atom* strongest = &each;
        for (const atom& other : d_atoms)
            if (std::abs(other.place - each.place) <= satellite_distance * d_fine &&
                core::energy(other.score) > core::energy(strongest->score))
                strongest = &other;
        each.is_kept = 2 * std::abs(strongest->place - each.place) <= d_fine ||
                       (std::abs(strongest->place - each.place) > 2 * d_fine &&
                        core::energy(each.score) > max_satellite * core::energy(strongest->score));
    }
    refit();
}

void pursuit::refit()
{
    d_atoms.erase(std::remove_if(d_atoms.begin(), d_atoms.end(),
                                 [](const atom& each) { return !each.is_kept; }),
                  d_atoms.end());
    d_system.clear();
    for (const atom& each : d_atoms) {
        propose(each, each.score);
        d_system.accept();
    }
    const std::complex<double>* amplitude = d_system.solve();
    for (atom& each : d_atoms)
        each.amplitude = *amplitude++;
}

double pursuit::energy_of(const atom* first, const atom* end) const
{
    double energy = 0;
    for (const atom* a = first; a != end; ++a)
        for (const atom* b = first; b != end; ++b)
            energy += (std::conj(a->amplitude) * std::complex<double>(gram(a->place - b->place)) *
                       b->amplitude)
                          .real();
    return energy;
}

void pursuit::train(per_frame<value>& bins)
{
    if (d_atoms.empty())
        return bins.fill(0);
    value* places = d_transform.blank_places();
    for (const atom& each : d_atoms)
        places[each.place] += value(each.amplitude);
    d_transform.to_bins(bins);
}

} // namespace gr::dftcodes::repair
