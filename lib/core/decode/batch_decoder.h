#pragma once

#include "core/decode/learning/learner.h"
#include "screen.h"

namespace gr::dftcodes::core {

//! Carries a batch of words from a caller's buffers through one method, under one model: through
//! its screen, and what that leaves through its estimator, simd::batch at a time. A word's result
//! does not depend on the words beside it.
template <class S>
class batch_decoder
{
public:
    batch_decoder(const check_space& space, const decoder_options& options);

    //! The most words in a batch.
    int capacity() const { return d_screens.first ? d_screens.first->capacity() : simd::batch; }

    //! Decodes words into `buffers`, and fills in those of the observations that are `wanted` and
    //! can be.
    template <class T>
    void decode(const decoder_buffers<T>& buffers, size_t first, int count,
                const channel_model& channel, bool uses_screen, observation* observations);

    // The same for one word in two steps, without the screen.
    template <class T>
    void load(const decoder_buffers<T>& buffers, size_t index);
    template <class T>
    void decode_loaded(const decoder_buffers<T>& buffers, const channel_model& channel,
                       observation* observations);

    //! Its checks are filled in by decoding, after which its giant impulses are erased.
    const word<S>& loaded(int slot) { return d_words[slot]; }
    bool is_informative(int slot);

    bool is_algebraic() const { return bool(d_algebraic); }
    estimator<S>& method() { return d_algebraic ? *d_algebraic : d_bayes; }
    bayes_estimator<S>& bayes() { return d_bayes; }

private:
    template <class T>
    void load(const decoder_buffers<T>& buffers, size_t first, const int* offsets, int count);
    template <class T, class Chosen, class Action>
    void load_chosen(const decoder_buffers<T>& buffers, size_t first, int count, Chosen chosen,
                     Action action);
    void observe(int slot, const channel_model& channel, observation& seen);
    template <class T>
    void report(const decoder_buffers<T>& buffers, int slot);
    template <class T>
    void write_messages(const decoder_buffers<T>& buffers);
    void decode_word(int slot, const channel_model& channel);
    bool erase_giants(int slot, double noise);

    const check_space& d_space;
    bayes_estimator<S> d_bayes;
    std::unique_ptr<estimator<S>> d_algebraic;
    using single = std::conditional_t<is_complex<S>, std::complex<float>, float>;
    std::pair<std::unique_ptr<screen<single>>, std::unique_ptr<screen<S>>> d_screens;
    size_t d_first = 0;
    std::array<int, simd::batch> d_offsets{}; //!< of the loaded words, from `d_first`
    int d_count = 0;
    word_store<S> d_words;
    estimate<S> d_estimate;
    std::vector<std::pair<int, S>> d_giants;
    std::vector<S> d_repaired;
    std::vector<S> d_messages;
    std::vector<S> d_revealed;
    std::vector<cplx> d_extra;
    std::vector<double> d_sorted;
    bool d_is_linear = false;
    std::array<bool, simd::batch> d_extra_usable{};
    std::array<double, simd::batch> d_shrinks{};
};

} // namespace gr::dftcodes::core
