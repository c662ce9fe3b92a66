#pragma once

#include "interference.h"
#include "payload_model.h"
#include "tap_estimator.h"

namespace gr::dftcodes::modem {

/*!
 * The LMMSE estimate of the symbols, through taps that change and noise that differs by row.
 *
 * It hands on only what is new, as in turbo equalization: to the code, each symbol without its own
 * prior; and to the channel's estimators, the symbols that a row hears without that row.
 */
class equalizer
{
public:
    equalizer();

    //! Takes the training symbols and these of the header as the only priors. A rail of 0 is open.
    void assume(const sample* header);
    //! Adds the payload's. Returns their mean variance.
    float assume(const symbol_beliefs& payload);
    //! The same as `assume`, and forgets the latest run.
    void start(const sample* header);
    void set_channel(const tap_estimator& taps, const interference& others);
    //! The rows without their interference.
    const per_row<sample>& cleaned() const { return d_cleaned; }

    //! `seen` is what the channel was fitted to. `for_channel` readies `observe` too.
    void run(per_row<float> noise, const observations& seen, bool for_channel);
    const beliefs& priors() const { return d_priors; }
    const beliefs& extrinsic() const { return d_extrinsic; }
    //! Adds what the taps make of the conjugates of that run's symbols.
    void add_mirrored(sample* out) const { add_heard(d_posterior.conjugate(), out); }

    //! Readies `observe` by the priors alone: for a start, and for priors that leave little open.
    void predict(const tap_estimator& taps);
    bool is_whitened() const { return d_is_whitened; }
    const per_row<sample>& misses() const { return d_misses; }
    const per_row<float>& miss_variances() const { return d_miss_variances; }
    //! Lists the rows that tell of the channel.
    void observe(const tap_estimator& taps, const interference& others, observations& out) const;

private:
    void add_heard(const per_heard<sample>& symbols, sample* out) const;

    beliefs d_priors, d_extrinsic;
    per_heard<sample> d_posterior;
    per_row<sample> d_cleaned, d_misses;
    per_row<float> d_miss_variances;
    tap_range d_range;
    bool d_is_whitened = false;
    Eigen::ArrayXXcf d_taps{frame_rows, tap_count}, d_cavities = d_taps, d_factor = d_taps;
    volk::vector<double> d_scratch;
};

} // namespace gr::dftcodes::modem
