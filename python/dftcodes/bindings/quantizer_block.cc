#include "bindings.h"

#include <gnuradio/dftcodes/quantizer_block.h>

using namespace gr::dftcodes;

template <class Block>
static void bind_quantizer_class(py::module_& module, const char* name)
{
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>>(
        module, name, py::multiple_inheritance(), "A uniform, mid-rise, saturating quantizer.")
        .def(py::init(&Block::make), "bits"_a, "step"_a)
        .def("overloads", &Block::overloads, without_gil())
        .def("set_bits", &Block::set_bits, "bits"_a, without_gil())
        .def("set_step", &Block::set_step, "step"_a, without_gil());
}

void bind_quantizer_block(py::module_& module)
{
    bind_quantizer_class<quantizer_ff>(module, "quantizer_ff");
    bind_quantizer_class<quantizer_cc>(module, "quantizer_cc");
}
