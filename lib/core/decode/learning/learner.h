#pragma once

#include "control_chart.h"
#include "model_fit.h"
#include "observation.h"

namespace gr::dftcodes::core {

/*!
 * Learns the statistics that were not given, from the words in order.
 *
 * It is online expectation-maximization, with a control chart for each statistic. At the start, and
 * after any sign of a change, the model is fitted afresh. The model that it gives out follows the
 * averages in steps, so that words can be decoded ahead of it.
 */
template <class S>
class learner
{
public:
    static constexpr int words_per_revision = 4096;

    learner(const check_space& space, bayes_estimator<S>& bayes);

    //! How many of the latest words a refit reads.
    int window() const { return d_fit.window(); }
    void remember(const word<S>& received) { d_fit.remember(received); }

    //! Whether the next word should go to `refit_with` before it is decoded.
    bool wants_refit(const decoder_options& given) const
    {
        return !given.noise_variance &&
               (d_fit.remembered() < window() || d_now.observed >= d_now.refit_due);
    }
    //! With `replaces`, the word takes the place of the one given last.
    void refit_with(const word<S>& received, bool replaces, const decoder_options& given);

    //! Returns whether the model has changed.
    bool observe(const observation& seen, const decoder_options& given);

    channel_model model(const decoder_options& given) const
    {
        return completed(d_now.published, given);
    }
    //! Whether what was learnt as noise may be a jammer, another code, or impulses too dense to
    //! find.
    bool distrusts_noise() const { return d_now.distrusts_noise; }

    void visit_learnt(archive& fields);

private:
    struct state {
        state();

        control_chart noise, impulse, rate, signal, failures, dense, noise_factor;
        running_ratio effort, check_power, check_squared_power;
        channel_model published;
        double peak_signal = 0, noise_at_peak = HUGE_VAL;
        long observed = 0;
        long samples_at_this_noise = 0;
        // All as counts of `observed`.
        long refit_due, next_refit_allowed = 0, refits_paid = 0, refit_on_credit = 0;
        uint32_t misfits = 0;     //!< a bit for each of the latest words
        bool has_changed = false; //!< otherwise a refit only looks for impulses hidden in the noise
        bool distrusts_noise = false;
    };

    static channel_model completed(channel_model learnt, const decoder_options& given);
    channel_model averages() const;
    double noise_factor() const
    {
        return d_now.noise_factor.weight() > 0 ? d_now.noise_factor.value() : 1;
    }
    double usual_noise() const { return d_now.noise.value() * noise_factor(); }
    bool update_averages(const observation& seen);
    void noise_has_changed();
    bool hides_impulses() const;
    bool is_too_crowded() const;
    void judge_noise();
    void ask_for_refit(bool has_changed);

    const check_space& d_space;
    model_fit<S> d_fit;
    int d_stride; //!< between the words that are averaged, in a steady stream
    state d_now;
};

} // namespace gr::dftcodes::core
