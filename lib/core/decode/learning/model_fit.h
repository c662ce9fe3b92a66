#pragma once

#include "core/decode/bayes/bayes_estimator.h"
#include "core/numeric/archive.h"

namespace gr::dftcodes::core {

//! Maximum likelihood of a channel, from nothing but the latest few words: decodes them at every
//! level of noise, and keeps the most probable. Averages cannot start from nothing or cross a large
//! step, since what a word shows depends on the noise that it was decoded with.
template <class S>
class model_fit
{
public:
    //! Sums over the words, but for those that dense noise explains best.
    struct result {
        double log_evidence = 0;
        double noise = 0;
        double residual = 0;
        double freedom = 0;
        double impulse_energy = 0;
        int impulses = 0;
        double samples = 0;
    };

    model_fit(const check_space& space, bayes_estimator<S>& bayes);

    int window() const { return d_recent.capacity(); }
    long remembered() const { return d_remembered; }
    //! With `replaces`, the word takes the place of the one given last.
    void remember(const word<S>& received, bool replaces = false);

    //! Empty if `current` is given, and explains the words about as well as any. It always yields
    //! to a higher noise that is under `yields_below`.
    std::optional<result> fit(const decoder_options& given, const channel_model* current,
                              double yields_below);
    //! What the latest fit cost, in the units of `estimate::effort`.
    double effort() const { return d_effort; }

    void visit(archive& fields);

private:
    int count() const { return int(std::min<long>(d_remembered, window())); }
    result try_model(const channel_model& candidate);

    const check_space& d_space;
    bayes_estimator<S>& d_bayes;
    word_store<S> d_recent;
    std::vector<double> d_powers, d_best_evidence, d_sizes;
    estimate<S> d_decoded;
    long d_remembered = 0;
    double d_effort = 0;
};

} // namespace gr::dftcodes::core
