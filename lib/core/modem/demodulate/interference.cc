#include "interference.h"

#include "core/numeric/simd/filter.h"
#include "core/numeric/simd/kernels.h"

#include <utility>

namespace gr::dftcodes::modem {
namespace {

// Over the floor. Noise alone passes it once in 3,000 times.
constexpr double least_explained = 8;
// Of a term's energy: with less left beside those in use, it is one of them again.
constexpr double least_novelty = 1e-5;
// In cycles a symbol: a tone's two terms cover this much on either side.
constexpr double same_tone = 0.5 / frame_rows;

} // namespace

void interference::start(matched_filter& filter, const per_row<sample>& rows)
{
    d_forms.leftCols(d_terms = images).setZero();
    d_weights.setZero();
    filter.read_image(&d_forms(0, received_image));
    per_row<sample> left = d_received = rows;
    d_search.cancel(left.data(), frame_rows);
    for (const tone& each : d_search.cancelled())
        if (add_tone(each.frequency))
            d_weights[d_terms - 2] = each.amplitude;
    d_lines = d_weights;
    add_tone(filter.dc()); // however weak
}

// The second term grows along the frame, and takes up an error in the frequency.
bool interference::add_tone(double frequency)
{
    for (int term = images; term < d_terms; term += 2)
        if (std::abs(std::remainder(d_frequencies[term] - frequency, 1.0)) < same_tone)
            return false;
    if (d_terms == max_terms)
        return false;
    d_frequencies[d_terms] = frequency;
    d_oscillator.generate(frequency, frame_rows, &d_forms(0, d_terms));
    d_forms.col(d_terms + 1) = d_forms.col(d_terms).array() * per_row<float>::LinSpaced(-1, 1);
    d_terms += 2;
    return true;
}

bool interference::find_tone(const per_row<sample>& misses, const per_row<float>& variances)
{
    // A burst that no one has seen yet counts no more than noise.
    const per_row<sample> weighed = misses / (variances + misses.abs2() / 6) * variances.minCoeff();
    const std::optional<double> found = d_search.find(weighed.data(), frame_rows);
    return found && add_tone(*found);
}

void interference::fit(observations& seen)
{
    const int count = int(seen.rows.size()), target = d_terms;
    for (int i = 0; i < count; ++i)
        for (int term = 0; term <= target; ++term) {
            const sample value =
                term < target ? seen.heard(i, tap_count + term) : seen.rows[i].miss;
            d_weighted(i, 2 * term) = seen.rows[i].weight * value.real();
            d_weighted(i, 2 * term + 1) = seen.rows[i].weight * value.imag();
        }
    sample parts[2 * (max_terms + 1) * max_terms];
    core::simd::multiply(
        d_weighted.data(), frame_rows, 2 * (target + 1),
        {core::as_parts(&seen.heard(0, tap_count)), count, 2 * d_terms, 2 * seen.columns},
        core::as_parts(parts));
    // Gauss and Jordan's elimination on the normal equations, by the pivots that explain most.
    using Eigen::Dynamic;
    Eigen::Matrix<core::cplx, Dynamic, Dynamic, 0, max_terms, max_terms + 1> sums(d_terms,
                                                                                  target + 1);
    for (int a = 0; a < d_terms; ++a)
        for (int b = 0; b <= target; ++b)
            sums(a, b) = std::conj(parts[2 * b * d_terms + a] -
                                   sample(0, 1) * parts[(2 * b + 1) * d_terms + a]);
    for (int term = 0; term < d_terms; ++term)
        sums.col(target) += sums.col(term) * core::cplx(d_weights[term]);
    const auto energies = sums.diagonal().real().eval();
    // A line in the rows is the payload's own if the known symbols have less than half of it.
    bool is_used[max_terms] = {}, is_payload[max_terms] = {};
    for (int term = images; term < d_terms; term += 2)
        is_payload[term] = is_payload[term + 1] =
            2 * std::abs(sums(term, target)) < std::abs(d_lines[term]) * energies[term];
    while (true) {
        int best = -1;
        double most = least_explained * seen.floor;
        for (int term = 0; term < d_terms; ++term)
            if (const double left = sums(term, term).real();
                !is_used[term] && !is_payload[term] && left > least_novelty * energies[term] &&
                core::energy(sums(term, target)) > most * left)
                most = core::energy(sums(best = term, target)) / left;
        if (best < 0)
            break;
        is_used[best] = true;
        sums.row(best) /= sums(best, best).real();
        for (int term = 0; term < d_terms; ++term)
            sums.row(term) -= (term == best ? 0 : sums(term, best)) * sums.row(best);
    }
    for (int term = 0; term < d_terms; ++term) {
        const sample weight(is_used[term] ? sums(term, target) : 0);
        const sample change = weight - std::exchange(d_weights[term], weight);
        for (int i = 0; change != 0.f && i < count; ++i)
            seen.rows[i].miss -= change * seen.heard(i, tap_count + term);
    }
}

per_row<sample> interference::cleaned() const
{
    per_row<sample> out = d_received;
    const auto weights = (-d_weights).eval();
    core::simd::add_scaled(d_forms.data(), frame_rows, weights.data(), terms_used() ? d_terms : 0,
                           frame_rows, out.data());
    return out;
}

} // namespace gr::dftcodes::modem
