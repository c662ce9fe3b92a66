#include "bindings.h"

#include <gnuradio/dftcodes/modem_block.h>

using namespace gr::dftcodes;

template <class T>
static void bind_modem_blocks(py::module_& module, const std::string& field)
{
    using sender = modulator_block<T>;
    py::class_<sender, gr::block, gr::basic_block, typename sender::sptr>(
        module, (field + "ModulatorBlock").c_str(), py::multiple_inheritance())
        .def(py::init(&sender::make))
        .def("set_offset", &sender::set_offset, "offset"_a, without_gil(),
             "Moves the signal, in Hz above the radio's centre.");

    using listener = demodulator_block<T>;
    py::class_<listener, gr::block, gr::basic_block, typename listener::sptr>(
        module, (field + "DemodulatorBlock").c_str(), py::multiple_inheritance())
        .def(py::init(&listener::make))
        .def("set_offset", &listener::set_offset, "offset"_a, without_gil(),
             "Listens elsewhere, in Hz above the radio's centre.")
        .def("_reception", &listener::reception, without_gil());
}

void bind_modem_block(py::module_& module)
{
    bind_modem_blocks<float>(module, "Real");
    bind_modem_blocks<gr_complex>(module, "Complex");
}
