#pragma once

#include "bindings.h"

#include <gnuradio/dftcodes/channel.h>

//! Gives the channel and its blocks one constructor signature and one set of setters.
template <class Bound, class Make>
void bind_channel_options(Bound& bound, Make make)
{
    using self = typename Bound::type;
    bound
        .def(py::init([make](double noise, double impulse, double rate, int burst, int64_t seed,
                             const std::string& shape, std::optional<int> errors,
                             std::optional<int> length, double erasures) {
                 return make({noise, impulse, rate, burst, uint64_t(seed), shape, errors, length,
                              erasures});
             }),
             "noise_variance"_a = 0.0, "impulse_variance"_a = 0.0, "impulse_rate"_a = 0.0,
             "burst_length"_a = 1, "seed"_a = 0, py::kw_only(), "shape"_a = "gaussian",
             "errors_per_word"_a = py::none(), "word_length"_a = py::none(), "erasure_rate"_a = 0.0)
        .def("set_noise_variance", &self::set_noise_variance, "variance"_a, without_gil())
        .def("set_impulse_variance", &self::set_impulse_variance, "variance"_a, without_gil())
        .def("set_impulse_rate", &self::set_impulse_rate, "rate"_a, without_gil())
        .def("set_burst_length", &self::set_burst_length, "length"_a, without_gil())
        .def("set_erasure_rate", &self::set_erasure_rate, "rate"_a, without_gil());
}
