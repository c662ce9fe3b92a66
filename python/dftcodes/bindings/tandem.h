#pragma once

#include "bindings.h"

#include <gnuradio/dftcodes/tandem.h>

//! Gives the decoder and its blocks one constructor signature, as `bind_decoder_options` does.
template <class... More, class Bound, class Make, class... Arguments>
void bind_tandem_options(Bound& bound, Make make, Arguments... more_arguments)
{
    using namespace gr::dftcodes;
    const tandem_options usual;
    bound
        .def(py::init([make](std::shared_ptr<tandem_code> code, std::optional<double> noise,
                             const std::string& method, const std::optional<std::string>& impulses,
                             const std::string& window, int length, std::optional<int> position,
                             std::optional<int> bins, bool split, More... more) {
                 return make(code, {method, noise, impulses, window, length, position, bins, split},
                             more...);
             }),
             "code"_a, "noise_variance"_a = py::none(), "method"_a = usual.method, py::kw_only(),
             "impulses"_a = py::none(), "window"_a = usual.window,
             "window_length"_a = usual.window_length, "window_position"_a = py::none(),
             "parity_bins"_a = py::none(), "split"_a = false, more_arguments...)
        .def("delay", &Bound::type::delay, "In source samples, from the encoder's input.");
}
