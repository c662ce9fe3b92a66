#pragma once

#include "bindings.h"

#include <gnuradio/dftcodes/packet_loss.h>

//! Gives the channel and its blocks one constructor signature and one setter.
template <class Bound, class Make>
void bind_loss_options(Bound& bound, Make make)
{
    bound
        .def(py::init([make](double rate, int length, std::optional<double> burst,
                             std::optional<int> rows, int64_t seed) {
                 return make({rate, length, burst, rows, uint64_t(seed)});
             }),
             "loss_rate"_a, "packet_length"_a = 1, py::kw_only(), "mean_burst"_a = py::none(),
             "rows"_a = py::none(), "seed"_a = 0)
        .def("set_loss_rate", &Bound::type::set_loss_rate, "rate"_a, without_gil());
}
