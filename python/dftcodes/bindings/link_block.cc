#include "bindings.h"

#include <gnuradio/dftcodes/link_block.h>

using namespace gr::dftcodes;

void bind_link_block(py::module_& module)
{
    using text = const std::string&;
    py::class_<transmitter, gr::block, gr::basic_block, transmitter::sptr>(
        module, "TransmitterBlock", py::multiple_inheritance())
        .def(py::init([](const stream_format& stream, const link_mode& mode,
                         const link_tuning& tuning, double padding, text length_tag) {
            return transmitter::make({stream, mode, tuning, padding}, length_tag);
        }))
        .def("set_offset", &transmitter::set_offset, "offset"_a, without_gil(),
             "Moves the signal, in Hz above the radio's centre.")
        .def("_set_mode", &transmitter::set_mode, without_gil());

    py::class_<receiver, gr::block, gr::basic_block, receiver::sptr>(module, "ReceiverBlock",
                                                                     py::multiple_inheritance())
        .def(py::init([](const link_tuning& tuning, bool diagnostics, bool symbols) {
            return receiver::make({tuning, diagnostics, symbols});
        }))
        .def("set_offset", &receiver::set_offset, "offset"_a, without_gil(),
             "Listens elsewhere, in Hz above the radio's centre.")
        .def("_reception", &receiver::reception, without_gil());
}
