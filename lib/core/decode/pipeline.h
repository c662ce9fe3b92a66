#pragma once

#include "batch_decoder.h"
#include "screen_trial.h"

#include <atomic>
#include <deque>

namespace gr::dftcodes::core {

/*!
 * Decodes a stream's words and learns from them, as if one after the other.
 *
 * The learner revises its model rarely, so words are decoded ahead of it, in batches and on any
 * number of threads. Those after a revision are decoded again.
 */
template <class S>
class pipeline
{
public:
    //! Reads the statistics in `options` afresh in each call.
    pipeline(const check_space& space, const decoder_options& options);

    template <class T>
    void decode(const decoder_buffers<T>& buffers, size_t words, int threads);
    void locate(const cplx* syndromes, size_t words, int count, int32_t* positions, int threads);

    estimator<S>& method() { return d_decoders[0].method(); }
    channel_model model() const { return d_learner.model(d_options); }
    //! Whether there has been a long stretch in which hardly a word could be decoded.
    bool found_no_code() const { return d_failures >= max_failures; }

    void visit_learnt(archive& fields)
    {
        fields(d_decoded, d_failures);
        d_trial.visit(fields);
        d_learner.visit_learnt(fields);
    }

private:
    //! Long enough for the monitor to name a more exact cause first.
    static constexpr int max_failures = 1000;

    bool learns() const { return !d_decoders[0].is_algebraic() || !d_options.noise_variance; }
    void prepare_threads(int threads);
    template <class T>
    size_t decode_with_refit(const decoder_buffers<T>& buffers, size_t index);
    template <class T>
    size_t decode_ahead(const decoder_buffers<T>& buffers, size_t first, size_t count, int threads);
    template <class T>
    bool learn(const decoder_buffers<T>& buffers, size_t index, const observation& seen);
    template <class T>
    void remind_learner(const decoder_buffers<T>& buffers);

    const check_space& d_space;
    const decoder_options& d_options;
    std::deque<batch_decoder<S>> d_decoders; //!< one for each thread
    learner<S> d_learner;
    screen_trial d_trial;
    std::vector<observation> d_observations;   //!< of the words decoded ahead
    std::vector<std::atomic<bool>> d_is_ready; //!< for each of their batches
    std::vector<size_t> d_unseen; //!< a ring of the words seen, but not yet shown to the learner
    size_t d_unseen_count = 0;
    size_t d_decoded = 0;
    size_t d_model_age = 0, d_last_model_age = 1; //!< in words
    int d_failures = 0;
    bool d_steady = false;
};

} // namespace gr::dftcodes::core
