#include "bindings.h"

#include <gnuradio/dftcodes/impulse_repair_block.h>

using namespace gr::dftcodes;

template <class Block>
static void bind_repair_class(py::module_& module, const char* name)
{
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>(
        module, name, py::multiple_inheritance(),
        "Subtracts impulses from a stream that nobody encoded, and fills in NaN and infinity.\n\n"
        "sensitivity is 0 to 4. Above 1 it takes weaker impulses, and risks more harm. At 0 it\n"
        "only fills in lost samples. An optional second output is what was removed.")
        .def(py::init(&Block::make), "sensitivity"_a = 1.0)
        .def("set_sensitivity", &Block::set_sensitivity, "sensitivity"_a)
        .def("sensitivity", &Block::sensitivity)
        .def("delay", &Block::delay, "The most samples that it holds back.")
        .def("impulses", &Block::impulses, "How many it has removed in this run.")
        .def("lost_samples", &Block::lost_samples, "How many it has filled in in this run.");
}

void bind_impulse_repair_block(py::module_& module)
{
    bind_repair_class<impulse_repair_ff>(module, "impulse_repair_ff");
    bind_repair_class<impulse_repair_cc>(module, "impulse_repair_cc");
}
