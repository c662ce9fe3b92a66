#pragma once

#include "bindings.h"

#include <gnuradio/dftcodes/decoder.h>

//! Gives the decoder and its blocks one constructor signature and one set of setters. `make` takes
//! the code, the options, and a `More` for each of `more_arguments`.
template <class... More, class Bound, class Make, class... Arguments>
void bind_decoder_options(Bound& bound, Make make, Arguments... more_arguments)
{
    using namespace gr::dftcodes;
    using self = typename Bound::type;
    using statistic = std::optional<double>;
    const decoder_options usual;
    bound
        .def(py::init(
                 [make](std::shared_ptr<code> shared, const std::string& method, statistic noise,
                        statistic impulse, statistic rate, const std::string& count_rule,
                        double false_alarm, const std::string& erasure_method,
                        const std::optional<std::vector<int>>& positions, int extra, More... more) {
                     const py::gil_scoped_release released;
                     return make(shared,
                                 {method, noise, impulse, rate, count_rule, false_alarm,
                                  erasure_method, positions, extra},
                                 more...);
                 }),
             "code"_a, "method"_a = usual.method, "noise_variance"_a = py::none(),
             "impulse_variance"_a = py::none(), "impulse_rate"_a = py::none(), py::kw_only(),
             "count_rule"_a = usual.count_rule, "false_alarm"_a = usual.false_alarm,
             "erasure_method"_a = usual.erasure_method, "positions"_a = py::none(), "extra"_a = 0,
             more_arguments...)
        .def("statistics", &self::statistics, without_gil())
        .def("problem", &self::problem, without_gil())
        .def("set_noise_variance", &self::set_noise_variance, "variance"_a, without_gil())
        .def("set_impulse_variance", &self::set_impulse_variance, "variance"_a, without_gil())
        .def("set_impulse_rate", &self::set_impulse_rate, "rate"_a, without_gil());
}
