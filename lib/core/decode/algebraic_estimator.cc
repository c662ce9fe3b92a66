// The papers' decoders: count from the syndrome matrix, locate, then least squares. Without a
// locator this is "linear", which repairs only erasures.
#include "core/decode/locators/position_finder.h"
#include "core/decode/locators/quick_music.h"
#include "core/numeric/checks.h"
#include "error_count.h"
#include "error_fit.h"
#include "estimator.h"

#include <utility>

namespace gr::dftcodes::core {
namespace {

template <class S>
class algebraic_estimator : public estimator<S>
{
public:
    algebraic_estimator(const check_space& space, const decoder_options& options)
        : d_space(space), d_by_threshold(options.count_rule == "threshold"),
          d_regularized(options.erasure_method == "regularized"),
          d_by_recursion(options.erasure_method == "bert"), d_fit(space),
          d_syndromes(size_t(space.syndrome_length) * (simd::batch + 1)),
          d_given(size_t(space.syndrome_length) * simd::float_batch), d_found(space.n * simd::batch)
    {
        if (d_by_recursion && !space.is_circulant)
            refuse("erasure_method='bert' needs a DFT code: use 'regularized' or 'least-squares'");
        if (d_by_recursion && !space.code.frequencies.step)
            refuse("erasure_method='bert' needs evenly spaced parity frequencies, which this code "
                   "lacks: use 'regularized' or 'least-squares'");
        const locator_entry* method = find_locator(options.method);
        if (!method)
            return;
        d_finder.emplace(space, *method);
        const int length = d_finder->counted_length();
        if (!d_by_threshold && length < 5)
            refuse("count_rule='singular-values' needs n - k of 5 or more: use 'threshold'");
        d_threshold = calibrate_threshold(space.code, length, options.false_alarm);
        const bool is_music =
            options.method == "music" || (options.method == "extended" && space.extra > 0);
        if (is_music && quick_music::suits(space, length))
            d_quick.emplace(space, length);
    }

    void prepare(word_store<S>& words, int count, const channel_model& channel) override
    {
        if (!d_finder)
            return;
        take_syndromes(words[0], count, 0);
        d_finder->load(syndrome(0), count);
        const hankel_svd& svd = d_finder->decompose();
        d_counts = {};
        for (int slot = 0; slot < count; ++slot) {
            const double noise = std::max(channel.noise, words[slot].rounding(d_space.n));
            const int errors = d_by_threshold ? svd.count_above(slot, d_threshold * noise)
                                              : count_by_singular_values(svd, slot);
            d_counts[slot] = words[slot].erased_count ? 0 : std::min(errors, d_finder->capacity());
        }
        d_finder->find(d_counts);
        for (int slot = 0; slot < count; ++slot)
            std::copy_n(d_finder->positions(slot), d_counts[slot], &d_found[slot * d_space.n]);
    }

    void decode(const word<S>& received, int slot, const channel_model& channel,
                estimate<S>& out) override
    {
        const int erased = received.erased_count;
        const double noise = std::max(channel.noise, received.rounding(d_space.n));
        const double signal = received.in_band_power(d_space);
        const bool regularized = erased > 0 && (d_regularized || erased > d_space.dimension);
        const auto ridge = [&](double level) { return regularized ? level / (signal + level) : 0; };

        int count = 0;
        if (!d_finder) {
            d_fit.fit(received, nullptr, 0, ridge(noise));
        } else if (erased == 0) {
            count = d_counts[slot];
            d_fit.fit(received, &d_found[slot * d_space.n], count, 0);
        } else {
            count = fit_fewest_errors(received, slot, noise, ridge(noise));
        }

        const bool explained = noise_explains<S>(d_fit.residual(), d_fit.freedom(),
                                                 std::max(noise, received.resolution()));
        // What is left unexplained acts as noise, and a burst would amplify it all the same.
        const bool believable =
            d_fit.freedom() <= 0 || (explained && noise > received.resolution());
        const double level =
            believable ? noise : std::max(noise, d_fit.residual() / d_fit.freedom());
        if (!explained && regularized)
            d_fit.fit(received, count ? d_finder->positions(0) : nullptr, count, ridge(level));
        if (d_by_recursion && erased > 0 && erased + count <= d_space.syndrome_length)
            d_fit.refit_by_recursion(received);

        const double predicted = d_fit.write(received, level, out);
        out.reliable = explained && erased <= d_space.dimension &&
                       error_is_small(predicted, received.energy, d_space, noise);
    }

    void locate(const cplx* samples, int words, int count, double, int32_t* positions) override
    {
        const int length = d_space.syndrome_length;
        int waiting = 0;
        for (int first = 0; first < words; first += simd::float_batch) {
            const int taken = std::min(simd::float_batch, words - first);
            symmetrize(samples + first * length, taken);
            for (int w = 0; d_quick && w < taken; ++w)
                d_quick->load(w, as_parts(&d_given[w * length]), count);
            if (d_quick)
                d_quick->search(taken);
            for (int w = 0; w < taken; ++w) {
                int32_t* found = positions + (first + w) * count;
                if (d_quick && d_quick->read(w, found))
                    continue;
                std::copy_n(&d_given[w * length], length, syndrome(waiting));
                d_destinations[waiting++] = found;
                if (waiting == simd::batch)
                    locate_waiting(std::exchange(waiting, 0), count);
            }
        }
        if (waiting > 0)
            locate_waiting(waiting, count);
    }

    int capacity() const override
    {
        return d_finder ? std::min(d_finder->counted_length() / 2, d_space.searchable_count) : 0;
    }

    double unit_threshold() const override { return d_threshold; }

private:
    cplx* syndrome(int slot) { return &d_syndromes[slot * d_space.syndrome_length]; }

    // A real word's samples at mirrored frequencies are conjugate: the rest is noise.
    void symmetrize(const cplx* samples, int words)
    {
        const int length = d_space.syndrome_length;
        for (int i = 0; i < length; ++i) {
            const int twin = d_space.mirrors[i];
            for (int first = 0; first < words * length; first += length)
                d_given[first + i] =
                    twin < 0 ? samples[first + i]
                             : 0.5 * (samples[first + i] + std::conj(samples[first + twin]));
        }
    }

    void locate_waiting(int words, int count)
    {
        d_counts = {};
        std::fill_n(d_counts.begin(), words, count);
        d_finder->load(syndrome(0), words);
        d_finder->find(d_counts);
        for (int w = 0; w < words; ++w)
            std::copy_n(d_finder->positions(w), count, d_destinations[w]);
    }

    void take_syndromes(const word<S>& first, int count, int slot)
    {
        d_space.code.spectrum.apply_top(2 * d_space.syndrome_length, as_parts(first.samples), count,
                                        as_parts(syndrome(slot)));
    }

    // Taking erasures out of a syndrome colours its noise, so no one threshold fits. The count is
    // then the least that leaves only noise.
    int fit_fewest_errors(const word<S>& received, int slot, double noise, double ridge)
    {
        if (slot < 0)
            take_syndromes(received, 1, slot = simd::batch);
        d_finder->load(syndrome(slot), 1, received.erased, received.erased_count);
        for (int count = 0;; ++count) {
            if (count == 1)
                d_finder->decompose();
            d_fit.fit(received, d_finder->find_in_first(count), count, ridge);
            if (count == d_finder->capacity() ||
                noise_explains<S>(d_fit.residual(), d_fit.freedom(), noise))
                return count;
        }
    }

    const check_space& d_space;
    bool d_by_threshold;
    bool d_regularized;
    bool d_by_recursion;
    error_fit<S> d_fit;
    std::vector<cplx> d_syndromes; //!< of the prepared words, and of one changed word
    std::vector<cplx> d_given;     //!< to `locate`
    std::array<int32_t*, simd::batch> d_destinations{}; //!< of words that wait for `d_finder`
    std::optional<position_finder> d_finder;
    std::optional<quick_music> d_quick;
    error_counts d_counts{};
    std::vector<int> d_found; //!< in the prepared words
    double d_threshold = NAN;
};

} // namespace

template <class S>
std::unique_ptr<estimator<S>> make_algebraic_estimator(const check_space& space,
                                                       const decoder_options& options)
{
    return std::make_unique<algebraic_estimator<S>>(space, options);
}

template std::unique_ptr<estimator<double>> make_algebraic_estimator(const check_space&,
                                                                     const decoder_options&);
template std::unique_ptr<estimator<cplx>> make_algebraic_estimator(const check_space&,
                                                                   const decoder_options&);

} // namespace gr::dftcodes::core
