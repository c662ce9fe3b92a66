#pragma once

#include "core/numeric/running_ratio.h"

namespace gr::dftcodes::core {

//! A long average with Shewhart's test for a change: data come in batches, and one that lies far
//! from the average replaces it. So no past value, however wild, outlasts two batches.
class control_chart
{
public:
    struct limits {
        double batch;  //!< the weight of one
        double memory; //!< the same for the average
        double factor; //!< by which a batch may differ by chance
        double slack = 0;
    };

    enum outcome { waiting, merged, changed };

    explicit control_chart(const limits& given) : d_limits(given), d_average(given.memory) {}

    outcome add(double amount, double weight)
    {
        d_amount += amount;
        d_weight += weight;
        // A young average cannot wait for a whole batch.
        if (d_weight < d_limits.batch && (d_weight <= d_average.weight() || d_weight == 0))
            return waiting;
        const double batch = d_amount / d_weight;
        const bool is_change = d_weight >= d_limits.batch &&
                               are_apart(batch, d_value, d_limits.factor, d_limits.slack);
        if (is_change)
            d_average.restart(batch, d_weight);
        else
            d_average.add(d_amount, d_weight);
        d_value = d_average.value();
        d_amount = d_weight = 0;
        return is_change ? changed : merged;
    }

    void restart(double value, double weight)
    {
        d_average.restart(value, weight);
        d_value = d_average.value();
        d_amount = d_weight = 0;
    }

    double value() const { return d_value; }
    double weight() const { return d_average.weight(); }

    static bool are_apart(double x, double y, double factor, double slack = 0)
    {
        return x > factor * y + slack || y > factor * x + slack;
    }

private:
    limits d_limits;
    running_ratio d_average;
    double d_value = 0;
    double d_amount = 0;
    double d_weight = 0;
};

} // namespace gr::dftcodes::core
