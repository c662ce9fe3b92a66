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

// A batch is at most this part of a model's likely life, as its end may be decoded in vain.
constexpr size_t batches_per_model = 8;
// So that threads seldom write to one cache line.
constexpr size_t samples_per_task = 8192;

} // namespace

// A task is one batch, or several of a short code.
class task_layout
{
public:
    task_layout(size_t batches, size_t samples_per_batch)
        : d_batches(batches), d_size(std::max<size_t>(1, samples_per_task / samples_per_batch))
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
      d_learner(space, d_decoders.emplace_back(space, options).bayes()),
      d_observations(d_decoders[0].capacity()), d_is_ready(1), d_unseen(d_learner.window())
{
}

template <class S>
void pipeline<S>::prepare_threads(int threads)
{
    while (int(d_decoders.size()) < threads)
        d_decoders.emplace_back(d_space, d_options);
    if (threads > 1 && d_is_ready.size() == 1) {
        d_observations.resize(learner<S>::words_per_revision);
        d_is_ready = std::vector<std::atomic<bool>>(d_observations.size() / simd::batch);
    }
}

//! Returns whether later words can still be decoded as this one was.
template <class S>
template <class T>
bool pipeline<S>::learn(const decoder_buffers<T>& buffers, size_t index, const observation& seen)
{
    const bool rests_screen = d_trial.record(d_decoded++, seen.was_left);
    const bool revised = seen.wanted && d_learner.observe(seen, d_options);
    if (buffers.noise_variance)
        buffers.noise_variance[index] = model().noise;
    const bool is_distrusted = !d_options.noise_variance && d_learner.distrusts_noise();
    if (buffers.reliable && !seen.silent && is_distrusted)
        buffers.reliable[index] = false;
    if (seen.wanted && !found_no_code())
        d_failures = is_distrusted || !seen.fits ? d_failures + 1
                                                 : std::max(0, d_failures - failures_per_success);
    const bool holds = !revised && !(seen.wanted && d_learner.wants_refit(d_options));
    ++d_model_age;
    if (!holds)
        d_last_model_age = std::exchange(d_model_age, 0);
    return holds && !rests_screen;
}

// Only a refit reads the recent words themselves, so they are loaded again when it may come.
template <class S>
template <class T>
void pipeline<S>::remind_learner(const decoder_buffers<T>& buffers)
{
    for (size_t i = d_unseen_count - std::min(d_unseen_count, d_unseen.size()); i < d_unseen_count;
         ++i) {
        d_decoders[0].load(buffers, d_unseen[i % d_unseen.size()]);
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
    decoder.load(buffers, index);
    observation seen;
    seen.wanted = decoder.is_informative(0);
    if (seen.wanted)
        d_learner.refit_with(decoder.loaded(0), false, d_options);
    for (int giants = 0;; giants = seen.giants) {
        decoder.decode_loaded(buffers, model(), &seen);
        if (!seen.wanted || seen.giants <= giants)
            break;
        d_learner.refit_with(decoder.loaded(0), true, d_options);
        decoder.load(buffers, index);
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
    const bool uses_screen = d_trial.uses_screen(d_decoded);
    // Words after a revision are decoded in vain, so few are risked while revisions come fast.
    const size_t likely = std::max(d_model_age, d_last_model_age);
    const size_t batch_size =
        std::clamp<size_t>(likely / batches_per_model / simd::batch * simd::batch, simd::batch,
                           uses_screen ? d_decoders[0].capacity() : simd::batch);
    count = std::min(
        {count, d_trial.words_alike(d_decoded), threads > 1 ? d_observations.size() : batch_size});
    if (likely < simd::batch)
        count = std::min(count, likely);
    const size_t batches = (count + batch_size - 1) / batch_size;
    const channel_model assumed = model();
    const size_t spacing = d_decoders[0].is_algebraic() ? words_per_observation : 1,
                 start = d_decoded;
    const auto decode_batch = [&, observes = learns()](int thread, size_t batch) {
        const size_t offset = batch * batch_size;
        const int words = int(std::min(batch_size, count - offset));
        observation* observations = &d_observations[offset];
        for (int slot = 0; slot < words; ++slot)
            observations[slot].wanted = observes && ((start + offset + slot) & (spacing - 1)) == 0;
        d_decoders[thread].decode(buffers, first + offset, words, assumed, uses_screen,
                                  observations);
        d_is_ready[batch].store(true, std::memory_order_release);
    };

    for (size_t batch = 0; batch < batches; ++batch)
        d_is_ready[batch].store(false, std::memory_order_relaxed);
    const task_layout layout(batches, batch_size * d_space.n);
    const auto decode_task = [&](int thread, size_t task) {
        layout.for_each_batch(task, [&](size_t batch) { decode_batch(thread, batch); });
    };
    shared_tasks tasks(layout.count());
    int running = 1;
    for (size_t done = 0, batch = 0, task; done < count;) {
        if (d_is_ready[batch].load(std::memory_order_acquire)) {
            for (const size_t end = std::min(count, ++batch * batch_size); done < end;) {
                const observation& seen = d_observations[done];
                if (seen.wanted && seen.giants == 0 && !d_options.noise_variance)
                    d_unseen[d_unseen_count++ % d_unseen.size()] = first + done;
                if (!learn(buffers, first + done++, seen)) {
                    d_steady = done * d_space.n >= steady_samples;
                    return done;
                }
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
