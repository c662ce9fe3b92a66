#pragma once

#include "burst_detector.h"
#include "tap_estimator.h"

namespace gr::dftcodes::modem {

//! The noise on each row: a floor, and the bursts that show in its miss or beside the signal.
class noise_estimator
{
public:
    explicit noise_estimator(const matched_filter& filter) : d_detector(filter) {}

    void start(const matched_filter& filter);
    //! Sets the floor and the observations' weights from their misses. Until the model is fitted to
    //! them, their leverage is not known, and the floor may only rise.
    void judge(observations& seen, float signal, bool is_fitted);
    //! Whether those showed so many bursts that the band beside the signal is worth hearing.
    bool suspects_bursts() const { return d_suspects_bursts; }
    //! Returns false if it has already done so for this frame.
    bool listen(const matched_filter& filter, observations& seen, float signal);

    //! Gives each row its variance, with the errors of `taps`. `terms` more were fitted to `seen`.
    void spread(const observations& seen, const tap_estimator& taps, int terms,
                const per_row<sample>& received);
    const per_row<float>& variances() const { return d_variances; }
    //! Whether every miss was 40 dB under the signal.
    bool is_clean() const { return d_is_clean; }

private:
    burst_detector d_detector;
    //! Of each observation as the others predict it, or a quick gain would excuse every burst.
    per_row<float> d_misses, d_fixed, d_factors;
    per_row<float> d_beside, d_gaps, d_variances;
    float d_reach = 1; //!< the share of `d_beside` that reaches the signal
    bool d_has_listened = false, d_suspects_bursts = false, d_is_clean = false;
};

//! The variances of `heard`, raised wherever it misses the pilots among `known` by more.
per_symbol<float> checked_variances(const beliefs& heard, const beliefs& known);

} // namespace gr::dftcodes::modem
