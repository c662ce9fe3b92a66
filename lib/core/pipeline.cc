#include "pipeline.h"

#include <limits>
#include <utility>

namespace gr::dftcodes::core {
namespace {

// The papers' methods need only the noise level, which a few of their words give.
constexpr int words_per_lesson = 16;

proposals proposals_of(const std::string& method)
{
    return method == "genie"        ? proposals::given
           : method == "exhaustive" ? proposals::exhaustive
                                    : proposals::by_need;
}

//! False for NaN and infinity, and for values whose squares could overflow.
template <class S>
bool is_usable(S sample)
{
    return energy(sample) < 1e200;
}

} // namespace

template <class S>
pipeline<S>::pipeline(const check_space& space, const decoder_options& options)
    : d_space(space), d_options(options), d_bayes(space, proposals_of(options.method)),
      d_learner(space, d_bayes), d_words(space, simd::batch), d_estimate(space.n),
      d_lesson(space.n), d_repaired(simd::batch * space.n), d_messages(simd::batch * space.code.k),
      d_revealed(simd::batch * space.n), d_extra(simd::batch * space.extra)
{
    if (options.method == "linear" || find_locator(options.method))
        d_algebraic = make_algebraic_estimator<S>(space, options);
    d_giants.reserve(space.n);
}

template <class S>
template <class T>
void pipeline<S>::load(const decoder_buffers<T>& buffers, size_t first, int count)
{
    const int n = d_space.n, extra = d_space.extra;
    S* samples = d_words[0].samples;
    std::copy_n(as_parts(buffers.received + first * n), count * n * parts<S>, as_parts(samples));
    d_extra_usable.fill(true);
    if (extra > 0) {
        for (int i = 0; i < count * extra; ++i) {
            const cplx sample = buffers.extra[first * extra + i];
            d_extra[i] = is_usable(sample) ? sample : 0;
            d_extra_usable[i / extra] &= is_usable(sample);
        }
        d_space.extra_to_word.apply(as_parts(d_extra.data()), count, as_parts(d_revealed.data()));
        for (int i = 0; i < count * n; ++i)
            samples[i] -= d_revealed[i];
    }
    for (int slot = 0; slot < count; ++slot) {
        word<S>& w = d_words[slot];
        w.epsilon = std::is_same_v<part_of<T>, float> ? 3e-7 : 2e-15;
        w.erased_count = 0;
        const uint8_t* mask = buffers.erased ? buffers.erased + (first + slot) * n : nullptr;
        if (!mask && simd::energy(as_parts(w.samples), n * parts<S>) < 1e200)
            continue;
        for (int p = 0; p < n; ++p) {
            if ((mask && mask[p]) || !is_usable(w.samples[p])) {
                w.samples[p] = 0;
                w.erased[w.erased_count++] = p;
            }
        }
    }
    d_words.project(0, count);
}

template <class S>
void pipeline<S>::decode_silence(const word<S>& received)
{
    d_estimate.reset(received);
    d_estimate.reliable = received.erased_count <= d_space.dimension;
    const double power = believed().signal * d_space.signal_dimension() / d_space.n;
    for (int i = 0; i < received.erased_count && !d_estimate.reliable; ++i)
        d_estimate.predicted[received.erased[i]] = power;
}

// An impulse can be so large that its rounding drowns the rest of the word. Once found, it is
// better erased than subtracted.
template <class S>
bool pipeline<S>::erase_giants(int slot)
{
    word<S>& w = d_words[slot];
    const double noise = believed().noise;
    if (d_estimate.count == 0 || w.resolution() < 0.01 * noise)
        return false;
    const double power = energy(d_estimate.repaired.data(), d_space.n) / d_space.n;
    const int before = w.erased_count;
    for (int i = 0; i < d_estimate.count; ++i) {
        const int position = d_estimate.positions[i];
        if (energy(d_estimate.values[i]) > std::max(1e7 * power, 1e-6 * w.energy)) {
            d_giants.emplace_back(position, std::exchange(w.samples[position], S{}));
            w.erased[w.erased_count++] = position;
        }
    }
    if (w.erased_count == before)
        return false;
    d_words.project(slot, 1);
    return true;
}

template <class S>
void pipeline<S>::decode_word(int slot)
{
    const word<S>& w = d_words[slot];
    const bool learns =
        d_extra_usable[slot] &&
        (!d_algebraic || (!d_options.noise_variance &&
                          (d_learner.is_starting() || ++d_decoded % words_per_lesson == 0)));
    d_giants.clear();
    do {
        if (w.energy < 1e-200)
            return decode_silence(w);
        if (learns)
            d_learner.prepare(w, d_options, !d_giants.empty());
        method().decode(w, d_giants.empty() ? slot : -1, believed(), d_estimate);
    } while (erase_giants(slot));

    if (learns && d_algebraic)
        d_bayes.decode(w, believed(), proposals::quick, d_lesson);
    if (learns)
        d_learner.observe(w, d_algebraic ? d_lesson : d_estimate);
    if (!d_options.noise_variance && d_learner.noise_is_suspect())
        d_estimate.reliable = false;
}

template <class S>
template <class T>
void pipeline<S>::report(const decoder_buffers<T>& buffers, size_t index, int slot)
{
    const int n = d_space.n;
    const std::vector<S>& decoded = d_estimate.is_shrunk ? d_estimate.shrunk : d_estimate.repaired;
    std::copy_n(decoded.begin(), n, &d_repaired[slot * n]);
    for (int p = 0; buffers.repaired && p < n; ++p)
        buffers.repaired[index * n + p] = T(d_estimate.repaired[p] + d_revealed[slot * n + p]);
    if (buffers.noise_variance)
        buffers.noise_variance[index] = believed().noise;
    if (buffers.errors) {
        T* errors = buffers.errors + index * n;
        std::fill_n(errors, n, T{});
        for (int i = 0; i < d_estimate.count; ++i)
            errors[d_estimate.positions[i]] = T(d_estimate.values[i]);
        for (const auto& [position, sample] : d_giants)
            errors[position] = T(sample - d_estimate.repaired[position]);
    }
    if (buffers.count)
        buffers.count[index] = d_estimate.count + int(d_giants.size());
    if (buffers.reliable)
        buffers.reliable[index] = d_estimate.reliable && d_extra_usable[slot];
    if (buffers.predicted_error)
        std::copy_n(d_estimate.predicted.begin(), n, buffers.predicted_error + index * n);
}

template <class S>
template <class T>
void pipeline<S>::write_messages(const decoder_buffers<T>& buffers, size_t first, int count)
{
    const int k = d_space.code.k;
    d_space.to_message.apply(as_parts(d_repaired.data()), count, as_parts(d_messages.data()));
    if (d_space.extra > 0) {
        d_space.extra_to_message.apply(as_parts(d_extra.data()), count,
                                       as_parts(d_revealed.data()));
        for (int i = 0; i < count * k; ++i)
            d_messages[i] += d_revealed[i];
    }
    const double largest = std::min<double>(std::numeric_limits<part_of<T>>::max(), 1e150);
    for (int slot = 0; slot < count; ++slot) {
        double* message = as_parts(&d_messages[slot * k]);
        if (simd::energy(message, k * parts<S>) < largest * largest)
            continue;
        std::fill_n(message, k * parts<S>, 0.0);
        if (buffers.reliable)
            buffers.reliable[first + slot] = false;
    }
    std::copy_n(as_parts(d_messages.data()), count * k * parts<S>,
                as_parts(buffers.message + first * k));
}

template <class S>
template <class T>
void pipeline<S>::decode(const decoder_buffers<T>& buffers, size_t words)
{
    for (size_t first = 0; first < words; first += simd::batch) {
        const int count = int(std::min<size_t>(simd::batch, words - first));
        load(buffers, first, count);
        method().prepare(d_words, count);
        for (int slot = 0; slot < count; ++slot) {
            decode_word(slot);
            report(buffers, first + slot, slot);
        }
        write_messages(buffers, first, count);
    }
}

template class pipeline<double>;
template class pipeline<cplx>;
template void pipeline<double>::decode(const decoder_buffers<float>&, size_t);
template void pipeline<double>::decode(const decoder_buffers<double>&, size_t);
template void pipeline<cplx>::decode(const decoder_buffers<std::complex<float>>&, size_t);
template void pipeline<cplx>::decode(const decoder_buffers<cplx>&, size_t);

} // namespace gr::dftcodes::core
