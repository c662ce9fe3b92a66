#pragma once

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

} // namespace gr::dftcodes::core
