#pragma once

#include "bayes/learner.h"

namespace gr::dftcodes::core {

//! Carries words from a caller's buffers through one method, a batch at a time.
template <class S>
class pipeline
{
public:
    //! Reads the statistics in `options` afresh for each word.
    pipeline(const check_space& space, const decoder_options& options);

    template <class T>
    void decode(const decoder_buffers<T>& buffers, size_t words);

    estimator<S>& method() { return d_algebraic ? *d_algebraic : d_bayes; }
    belief believed() const { return d_learner.believed(d_options); }

private:
    template <class T>
    void load(const decoder_buffers<T>& buffers, size_t first, int count);
    template <class T>
    void report(const decoder_buffers<T>& buffers, size_t index, int slot);
    template <class T>
    void write_messages(const decoder_buffers<T>& buffers, size_t first, int count);
    void decode_word(int slot);
    void decode_silence(const word<S>& received);
    bool erase_giants(int slot);

    const check_space& d_space;
    const decoder_options& d_options;
    bayes_estimator<S> d_bayes;
    std::unique_ptr<estimator<S>> d_algebraic;
    learner<S> d_learner;
    word_store<S> d_words;
    estimate<S> d_estimate;
    estimate<S> d_lesson;
    std::vector<std::pair<int, S>> d_giants;
    std::vector<S> d_repaired;
    std::vector<S> d_messages;
    std::vector<S> d_revealed;
    std::vector<cplx> d_extra;
    std::array<bool, simd::batch> d_extra_usable{};
    long d_decoded = 0;
};

} // namespace gr::dftcodes::core
