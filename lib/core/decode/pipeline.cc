#include "pipeline.h"

#include "core/numeric/sharing.h"

#include <utility>

namespace gr::dftcodes::core {
namespace {

// The papers' methods need only the noise level, which a few of their words give.
constexpr int words_per_observation = 16;
// While models last for less than this, threads wait until one has lasted a while.
constexpr size_t steady_samples = 16384;

// A stream is given up only while under one word in ten fits.
constexpr int failures_per_success = 9;

size_t batches_in(size_t words) { return (words + simd::batch - 1) / simd::batch; }

int words_in_batch(size_t batch, size_t words)
{
    return int(std::min<size_t>(simd::batch, words - batch * simd::batch));
}

} // namespace

// A task is several batches of a short code, so that threads seldom write to one cache line.
class task_layout
{
public:
    task_layout(size_t words, int n) : d_batches(batches_in(words)), d_size(std::max(1, 1024 / n))
    {
    }

    size_t count() const { return (d_batches + d_size - 1) / d_size; }

    template <class Work>
    void for_each_batch(size_t task, Work work) const
    {
        for (size_t batch = task * d_size; batch < std::min(d_batches, (task + 1) * d_size);
             ++batch)
            work(batch);
    }

private:
    size_t d_batches, d_size;
};

template <class S>
pipeline<S>::pipeline(const check_space& space, const decoder_options& options)
    : d_space(space), d_options(options),
      d_learner(space, d_decoders.emplace_back(space, options).bayes()), d_batches(1),
      d_unseen(d_learner.window())
{
}

template <class S>
void pipeline<S>::prepare_threads(int threads)
{
    while (int(d_decoders.size()) < threads)
        d_decoders.emplace_back(d_space, d_options);
    if (threads > 1 && d_batches.size() == 1)
        d_batches = std::vector<batch_observations>(batches_in(learner<S>::words_per_revision));
}

//! Returns whether later words can still be decoded as this one was.
template <class S>
template <class T>
bool pipeline<S>::learn(const decoder_buffers<T>& buffers, size_t index, const observation& seen)
{
    ++d_decoded;
    const bool revised = seen.wanted && d_learner.observe(seen, d_options);
    if (buffers.noise_variance)
        buffers.noise_variance[index] = model().noise;
    const bool is_distrusted = !d_options.noise_variance && d_learner.distrusts_noise();
    if (buffers.reliable && !seen.silent && is_distrusted)
        buffers.reliable[index] = false;
    if (seen.wanted && !found_no_code())
        d_failures = is_distrusted || !seen.fits ? d_failures + 1
                                                 : std::max(0, d_failures - failures_per_success);
    const bool holds = !revised && !d_learner.wants_refit(d_options);
    ++d_model_age;
    if (!holds)
        d_last_model_age = std::exchange(d_model_age, 0);
    return holds;
}

// Only a refit reads the recent words themselves, so they are loaded again when it may come.
template <class S>
template <class T>
void pipeline<S>::remind_learner(const decoder_buffers<T>& buffers)
{
    for (size_t i = d_unseen_count - std::min(d_unseen_count, d_unseen.size()); i < d_unseen_count;
         ++i) {
        d_decoders[0].load(buffers, d_unseen[i % d_unseen.size()], 1);
        d_learner.remember(d_decoders[0].loaded(0));
    }
    d_unseen_count = 0;
}

template <class S>
template <class T>
size_t pipeline<S>::decode_with_refit(const decoder_buffers<T>& buffers, size_t index)
{
    remind_learner(buffers);
    batch_decoder<S>& decoder = d_decoders[0];
    decoder.load(buffers, index, 1);
    observation seen;
    seen.wanted = decoder.is_informative(0);
    if (seen.wanted)
        d_learner.refit_with(decoder.loaded(0), false, d_options);
    for (int giants = 0;; giants = seen.giants) {
        decoder.decode_loaded(buffers, model(), &seen);
        if (!seen.wanted || seen.giants <= giants)
            break;
        d_learner.refit_with(decoder.loaded(0), true, d_options);
        decoder.load(buffers, index, 1);
    }
    learn(buffers, index, seen);
    return 1;
}

//! Returns how many words were decoded before the model changed.
template <class S>
template <class T>
size_t pipeline<S>::decode_ahead(const decoder_buffers<T>& buffers, size_t first, size_t count,
                                 int threads)
{
    count = std::min(count, threads > 1 ? d_batches.size() * simd::batch : simd::batch);
    // Words after a revision are decoded in vain, so few are risked while revisions come fast.
    if (const size_t likely = std::max(d_model_age, d_last_model_age); likely < simd::batch)
        count = std::min(count, likely);
    const channel_model assumed = model();
    const size_t spacing = d_decoders[0].is_algebraic() ? words_per_observation : 1,
                 start = d_decoded;
    const auto decode_batch = [&, observes = learns()](int thread, size_t batch) {
        const int words = words_in_batch(batch, count);
        observation* observations = d_batches[batch].observations.data();
        for (int slot = 0; slot < words; ++slot)
            observations[slot].wanted =
                observes && ((start + batch * simd::batch + slot) & (spacing - 1)) == 0;
        d_decoders[thread].decode(buffers, first + batch * simd::batch, words, assumed,
                                  observations);
        d_batches[batch].ready.store(true, std::memory_order_release);
    };

    for (size_t batch = 0; batch < batches_in(count); ++batch)
        d_batches[batch].ready.store(false, std::memory_order_relaxed);
    const task_layout layout(count, d_space.n);
    const auto decode_task = [&](int thread, size_t task) {
        layout.for_each_batch(task, [&](size_t batch) { decode_batch(thread, batch); });
    };
    shared_tasks tasks(layout.count());
    int running = 1;
    for (size_t done = 0, task; done < count;) {
        batch_observations& next = d_batches[done / simd::batch];
        if (next.ready.load(std::memory_order_acquire)) {
            const observation& seen = next.observations[done % simd::batch];
            if (seen.wanted && seen.giants == 0 && !d_options.noise_variance)
                d_unseen[d_unseen_count++ % d_unseen.size()] = first + done;
            if (!learn(buffers, first + done++, seen)) {
                d_steady = done * d_space.n >= steady_samples;
                return done;
            }
        } else if (running < threads && (done > 0 || d_steady) && layout.count() > 1) {
            tasks.add_helper([&, thread = running++](size_t own) { decode_task(thread, own); });
        } else if (tasks.take(task)) {
            decode_task(0, task);
        } else {
            std::this_thread::yield();
        }
    }
    return count;
}

template <class S>
template <class T>
void pipeline<S>::decode(const decoder_buffers<T>& buffers, size_t words, int threads)
{
    prepare_threads(threads);
    for (size_t done = 0; done < words;)
        done += d_learner.wants_refit(d_options)
                    ? decode_with_refit(buffers, done)
                    : decode_ahead(buffers, done, words - done, threads);
    remind_learner(buffers);
}

template <class S>
void pipeline<S>::locate(const cplx* syndromes, size_t words, int count, int32_t* positions,
                         int threads)
{
    prepare_threads(threads);
    // Enough for the few words that need double precision to fill their lanes.
    constexpr size_t words_per_task = 128;
    const auto locate_some = [&](int thread, size_t task) {
        const size_t first = task * words_per_task;
        d_decoders[thread].method().locate(syndromes + first * d_space.syndrome_length,
                                           int(std::min(words_per_task, words - first)), count,
                                           d_options.noise_variance.value_or(0),
                                           positions + first * count);
    };
    shared_tasks tasks((words + words_per_task - 1) / words_per_task);
    for (int thread = 1; thread < threads; ++thread)
        tasks.add_helper([&, thread](size_t task) { locate_some(thread, task); });
    for (size_t task; tasks.take(task);)
        locate_some(0, task);
}

template class pipeline<double>;
template class pipeline<cplx>;
template void pipeline<double>::decode(const decoder_buffers<float>&, size_t, int);
template void pipeline<double>::decode(const decoder_buffers<double>&, size_t, int);
template void pipeline<cplx>::decode(const decoder_buffers<std::complex<float>>&, size_t, int);
template void pipeline<cplx>::decode(const decoder_buffers<cplx>&, size_t, int);

} // namespace gr::dftcodes::core
