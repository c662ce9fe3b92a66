#pragma once

#include "word.h"

#include <gnuradio/dftcodes/decoder.h>

namespace gr::dftcodes::core {

//! One decoding method: count, locate, then estimate. Nothing here allocates.
template <class S>
class estimator
{
public:
    virtual ~estimator() = default;

    //! Work on the first `count` words that is faster done together.
    virtual void prepare(word_store<S>&, int /* count */, const channel_model&) {}

    //! `slot` is the word's place in the prepared store, or -1 if it has changed since.
    virtual void decode(const word<S>& received, int slot, const channel_model& channel,
                        estimate<S>& out) = 0;

    virtual void locate(const cplx* syndromes, int words, int count, double noise,
                        int32_t* positions) = 0;

    //! The largest count that `locate` takes.
    virtual int capacity() const = 0;

    virtual double unit_threshold() const { return NAN; }
};

//! "linear", or a name in the locator registry.
template <class S>
std::unique_ptr<estimator<S>> make_algebraic_estimator(const check_space& space,
                                                       const decoder_options& options);

} // namespace gr::dftcodes::core
