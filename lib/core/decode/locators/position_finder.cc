#include "position_finder.h"

#include "core/decode/error_count.h"
#include "core/numeric/checks.h"
#include "trigonometric_syndrome.h"

namespace gr::dftcodes::core {
namespace {

// With n = 2k, errors on even positions alone repeat their syndrome, and those on odd positions
// repeat it negated (Vaezi and Labeau 2013, section III-B). Otherwise 0.
double repeat_sign(const check_space& space)
{
    if (!space.is_circulant || space.extra > 0 || space.n != 2 * space.code.k)
        return 0;
    bool used[2] = {false, false};
    for (int p = 0; p < space.n; ++p)
        used[p % 2] |= space.searchable[p];
    return used[0] == used[1] ? 0 : used[0] ? 1 : -1;
}

std::unique_ptr<locator> make_locator(const check_space& space, const locator_entry& method,
                                      int max_length)
{
    if (!space.has_locator)
        refuse("'", method.name,
               "' needs evenly spaced parity frequencies, which this code lacks: use "
               "method='bayes', or parity='bch' with any stride");
    if (space.code.frequencies.is_fourier())
        return method.make(space.n, max_length);
    if (!method.make_trigonometric)
        refuse("'", method.name,
               "' needs a syndrome of complex exponentials, and that of a DCT or DST code holds "
               "sines or cosines: use method 'bayes', 'music' or 'extended', or transform='dft'");
    return method.make_trigonometric(space.code, max_length, method.extends);
}

} // namespace

position_finder::position_finder(const check_space& space, const locator_entry& method,
                                 int max_length)
    : d_space(space), d_base(std::min(space.n - space.code.k, max_length)),
      d_length(std::min(space.syndrome_length, max_length)), d_extends(method.extends),
      d_repeat_sign(2 * d_base <= max_length ? repeat_sign(space) : 0),
      d_locator(make_locator(space, method, d_repeat_sign ? space.n : d_length)),
      d_svd(space.code, d_length), d_samples(space.n * simd::batch), d_unstrided(space.n),
      d_scores(space.width, lane_values::Zero()), d_candidate_scores(space.n), d_chosen(space.n),
      d_positions(space.n * simd::batch)
{
    for (int p = 0; p < space.n; ++p) {
        d_unstrided[p] = space.is_circulant ? p * space.code.frequencies.step % space.n : p;
        if (space.searchable[p])
            d_searchable.push_back(p);
    }
    d_candidates = d_searchable;
}

void position_finder::load(const cplx* syndromes, int words, const int* erased, int erased_count)
{
    d_candidates = d_searchable;
    d_batch = {syndromes,
               d_space.syndrome_length,
               words,
               std::max(0, d_base - erased_count),
               std::max(0, d_length - erased_count),
               erased_count == 0 && is_symmetric(d_space.code, d_base)};
    if (erased_count == 0 && !d_repeat_sign && d_space.is_circulant)
        return;

    for (int w = 0; w < words; ++w) {
        cplx* samples = &d_samples[w * d_space.n];
        std::copy_n(d_batch[w], d_length, samples);
        equalize_weights(d_space.code.frequencies, samples, d_length);
        for (int l = 0; d_repeat_sign && erased_count == 0 && l < d_base; ++l)
            samples[d_base + l] = d_repeat_sign * samples[l];
    }
    d_batch.samples = d_samples.data();
    d_batch.stride = d_space.n;
    if (d_repeat_sign && erased_count == 0)
        d_batch.length = 2 * d_base;
    for (int i = 0; i < erased_count; ++i) {
        cancel_erasure(erased[i], d_length - i);
        d_candidates.erase(std::remove(d_candidates.begin(), d_candidates.end(), erased[i]),
                           d_candidates.end());
    }
}

// Forney's step: one factor of the erasure locator cancels one erasure and costs one sample.
void position_finder::cancel_erasure(int position, int length)
{
    const frequency_plan& plan = d_space.code.frequencies;
    if (!plan.is_fourier())
        return cancel_wave(plan.transform, position_angle(plan.n, position), d_samples.data(),
                           length);
    const cplx root = turn(-d_unstrided[position], d_space.n);
    for (int l = 0; l + 1 < length; ++l)
        d_samples[l] = d_samples[l + 1] - root * d_samples[l];
}

const hankel_svd& position_finder::decompose()
{
    const int length = d_extends ? std::min(d_batch.length, d_length) : d_batch.base;
    return *(d_batch.svd = &d_batch.decomposed(length, d_svd));
}

int position_finder::capacity() const
{
    const int length = d_extends ? std::min(d_batch.length, d_length) : d_batch.base;
    return std::min(length / 2, int(d_candidates.size()));
}

void position_finder::find(const error_counts& counts)
{
    const int most = *std::max_element(counts.begin(), counts.end());
    if (most == 0)
        return;
    d_locator->score(d_batch, counts, d_scores.data());
    const int candidates = int(d_candidates.size());
    for (int i = 0; i < candidates; ++i)
        d_candidate_scores[i] = d_scores[d_unstrided[d_candidates[i]]];
    simd::choose_lowest(d_candidate_scores[0].data(), candidates, most, d_batch.words,
                        d_chosen[0].data());
    // Each goes straight to its sorted place, which spares a sort's unpredictable branches.
    for (int w = 0; w < d_batch.words; ++w) {
        for (int i = 0; i < counts[w]; ++i) {
            int place = 0;
            for (int other = 0; other < counts[w]; ++other)
                place += d_chosen[other][w] < d_chosen[i][w];
            d_positions[w * d_space.n + place] = d_candidates[int(d_chosen[i][w])];
        }
    }
}

} // namespace gr::dftcodes::core
