#pragma once

#include "channel_estimate.h"

#include <volk/volk_alloc.hh>

namespace gr::dftcodes::modem {

/*!
 * Takes from each symbol what a few known signals explain: its neighbours, for an echo, and
 * whatever else the caller offers.
 *
 * It is least squares on the pilots, with forward selection: a signal is used only if it explains
 * more than chance would, so a clean channel pays nothing for the taps that another needs.
 */
class equalizer
{
public:
    static constexpr int max_signals = 40;

    equalizer();

    void clear() { d_signals.clear(); }
    //! `signal` has a value for each symbol of the frame, and must outlive the fit.
    void offer(const sample* signal) { d_signals.push_back(signal); }

    //! Returns how many signals it used.
    int fit(const channel_estimate& channel, const sample* received);
    void apply(const sample* received, per_symbol<sample>& out) const;
    //! The power of the weight that it gives to the signal offered as number `signal`.
    float weight_power(int signal) const;

private:
    struct tap {
        int signal;
        std::complex<double> weight;
    };

    void correlate(int with, int count, const double* energies, std::complex<double>* out) const;

    std::vector<const sample*> d_signals;
    std::vector<tap> d_taps;
    volk::vector<sample> d_rows; //!< each signal at the pilots, and then what is to be explained
    //! For each tap, every signal's part along the direction that it added: a Cholesky factor.
    std::vector<std::array<std::complex<double>, max_signals>> d_factor;
};

} // namespace gr::dftcodes::modem
