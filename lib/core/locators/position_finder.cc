#include "position_finder.h"

#include "core/checks.h"

namespace gr::dftcodes::core {
namespace {

// With n = 2k, errors on even positions alone repeat their syndrome, and those on odd positions
// repeat it negated (Vaezi and Labeau 2013, section III-B). Otherwise 0.
double repeat_sign(const check_space& space)
{
    if (space.extra > 0 || space.n != 2 * space.code.k)
        return 0;
    bool used[2] = {false, false};
    for (int p = 0; p < space.n; ++p)
        used[p % 2] |= space.searchable[p];
    return used[0] == used[1] ? 0 : used[0] ? 1 : -1;
}

} // namespace

position_finder::position_finder(const check_space& space, const locator_entry& method,
                                 int max_length)
    : d_space(space), d_base(std::min(space.n - space.code.k, max_length)),
      d_length(std::min(space.syndrome_length, max_length)), d_extends(method.extends),
      d_repeat_sign(2 * d_base <= max_length ? repeat_sign(space) : 0),
      d_locator(method.make(space.n, d_repeat_sign ? space.n : d_length)), d_svd(d_length),
      d_samples(space.n), d_unstrided(space.n), d_scores(space.n)
{
    if (!space.code.frequencies.step)
        refuse("'", method.name,
               "' needs evenly spaced parity frequencies, which this code lacks: use "
               "method='bayes', or parity='bch' with any stride");
    for (int p = 0; p < space.n; ++p) {
        d_unstrided[p] = p * space.code.frequencies.step % space.n;
        if (space.searchable[p])
            d_searchable.push_back(p);
    }
    d_candidates = d_searchable;
}

void position_finder::load(const cplx* syndrome, const int* erased, int erased_count,
                           const hankel_svd* svd, int lane)
{
    std::copy_n(syndrome, d_length, d_samples.begin());
    d_candidates = d_searchable;
    int length = d_length;
    // Forney's step: one factor of the erasure locator cancels one erasure and costs one sample.
    for (int i = 0; i < erased_count; ++i, --length) {
        const cplx root = turn(-d_unstrided[erased[i]], d_space.n);
        for (int l = 0; l + 1 < length; ++l)
            d_samples[l] = d_samples[l + 1] - root * d_samples[l];
        d_candidates.erase(std::remove(d_candidates.begin(), d_candidates.end(), erased[i]),
                           d_candidates.end());
    }
    d_view = {d_samples.data(), std::max(0, d_base - erased_count), std::max(0, length),
              erased_count ? nullptr : svd, lane};
    if (d_repeat_sign && erased_count == 0) {
        for (int l = 0; l < d_base; ++l)
            d_samples[d_base + l] = d_repeat_sign * d_samples[l];
        d_view.length = 2 * d_base;
    }
}

const hankel_svd& position_finder::decompose()
{
    d_svd.begin(d_extends ? std::min(d_view.length, d_length) : d_view.base);
    d_svd.add(d_view.samples);
    d_svd.decompose();
    d_view.svd = &d_svd;
    d_view.lane = 0;
    return d_svd;
}

int position_finder::capacity() const
{
    const int length = d_extends ? std::min(d_view.length, d_length) : d_view.base;
    return std::min(length / 2, int(d_candidates.size()));
}

const int* position_finder::find(int count)
{
    if (count == 0)
        return d_candidates.data();
    std::fill(d_scores.begin(), d_scores.end(), 0.0);
    d_locator->score(d_view, count, d_scores.data());
    for (double& score : d_scores)
        score = std::isnan(score) ? HUGE_VAL : score;

    const auto first = d_candidates.begin();
    std::partial_sort(first, first + count, d_candidates.end(), [this](int a, int b) {
        return std::pair(d_scores[d_unstrided[a]], a) < std::pair(d_scores[d_unstrided[b]], b);
    });
    std::sort(first, first + count);
    return d_candidates.data();
}

} // namespace gr::dftcodes::core
