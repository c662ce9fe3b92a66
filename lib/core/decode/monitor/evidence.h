#pragma once

#include <algorithm>

namespace gr::dftcodes::core {

//! Page's cumulative sum of log-likelihood ratios for a fault, in nats.
class evidence
{
public:
    void add(double nats)
    {
        d_sum = std::clamp(d_sum + nats, 0.0, ceiling);
        d_alarm = d_sum > (d_alarm ? release : alarm);
    }

    //! For a word that says nothing, so that no alarm outlasts 100 of them.
    void fade() { add(-(ceiling - release) / 80); }

    double nats() const { return d_sum; }
    bool is_alarm() const { return d_alarm; }
    //! Unlike an alarm, this ends as soon as the fault does.
    bool is_conclusive() const { return d_sum == ceiling; }

private:
    // Chance reaches this once in about e^22 words, which leaves room for 1000 tests at a time.
    static constexpr double alarm = 22;
    // Far enough apart that an alarm does not flicker, and near enough that it ends soon.
    static constexpr double ceiling = 30, release = 14;

    double d_sum = 0;
    bool d_alarm = false;
};

} // namespace gr::dftcodes::core
