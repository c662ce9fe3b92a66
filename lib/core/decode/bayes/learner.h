#pragma once

#include "bayes_estimator.h"
#include "core/numeric/archive.h"
#include "lesson.h"

namespace gr::dftcodes::core {

//! A ratio of two sums that forgets its past once the denominator passes `memory`.
class running_ratio
{
public:
    explicit running_ratio(double memory) : d_memory(memory) {}

    void add(double amount, double weight)
    {
        const double kept = d_weight + weight > d_memory ? d_memory / (d_memory + weight) : 1;
        d_amount = d_amount * kept + amount;
        d_weight = d_weight * kept + weight;
    }

    void restart(double value, double weight)
    {
        d_amount = value * weight;
        d_weight = weight;
    }

    double value() const { return d_weight > 0 ? d_amount / d_weight : 0; }
    double weight() const { return d_weight; }

private:
    double d_memory;
    double d_amount = 0;
    double d_weight = 0;
};

/*!
 * Learns the statistics that were not given from the words that the posterior search decodes.
 *
 * Running averages follow drift. They cannot start from nothing or climb a large step in the noise,
 * so at the start, and whenever many words make no sense, the recent words are decoded at every
 * decade of noise and the most probable level is kept.
 *
 * The belief that it gives out follows the averages in steps: when they have moved enough to
 * matter, and at fixed intervals.
 */
template <class S>
class learner
{
public:
    static constexpr int words_per_revision = 4096;

    learner(const check_space& space, bayes_estimator<S>& bayes);

    //! How many of the latest words a refit reads.
    int memory() const { return d_recent.capacity(); }
    void remember(const word<S>& received);

    //! Whether the next word should go to `refit_with` before it is decoded.
    bool wants_refit(const decoder_options& given) const
    {
        return !given.noise_variance &&
               (d_remembered < memory() ||
                (d_surprise.value() > 0.4 && d_observed - d_last_refit >= d_patience));
    }
    //! With `replaces`, the word takes the place of the one given last.
    void refit_with(const word<S>& received, bool replaces, const decoder_options& given);

    //! Returns whether the belief has changed.
    bool observe(const lesson& taught, const decoder_options& given);

    belief believed(const decoder_options& given) const { return completed(d_published, given); }
    //! Whether what was learnt as strong noise may be impulses too dense to find.
    bool noise_is_suspect() const;

    //! Saves or restores all that later words depend on.
    void visit_learnt(archive& fields);

private:
    struct trial {
        double log_evidence = 0;
        double residual = 0;
        double freedom = 0;
        double impulse_energy = 0;
        double impulses = 0;
        double samples = 0;
    };

    static belief completed(belief learnt, const decoder_options& given);
    belief averages() const;
    int recent_count() const { return int(std::min<long>(d_remembered, memory())); }
    trial try_belief(const belief& candidate);
    void refit(const decoder_options& given);
    void observe_noise(const lesson& taught);
    void update_averages(const lesson& taught);

    const check_space& d_space;
    bayes_estimator<S>& d_bayes;
    word_store<S> d_recent;
    std::vector<double> d_powers;
    estimate<S> d_scratch;
    belief d_published;
    long d_remembered = 0;
    long d_observed = 0;
    long d_last_refit = 0;
    long d_patience;
    running_ratio d_surprise;
    running_ratio d_noise{3000};
    running_ratio d_recent_noise{100};
    running_ratio d_impulse{200};
    running_ratio d_rate{10000};
    running_ratio d_signal{400};
    running_ratio d_failures{300};
    running_ratio d_dense{100};
    running_ratio d_check_power{4000};
    running_ratio d_check_squared_power{4000};
};

} // namespace gr::dftcodes::core
