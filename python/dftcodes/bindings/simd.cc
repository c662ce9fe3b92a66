#include "bindings.h"

#include <gnuradio/dftcodes/simd.h>

using namespace gr::dftcodes;

void bind_simd(py::module_& module)
{
    module.def("instruction_sets", &instruction_sets,
               "The instruction sets that this CPU can run, fastest first.");
    module.def("instruction_set", &instruction_set, "The instruction set in use.");
    module.def("use_instruction_set", &use_instruction_set, "name"_a,
               "Forces an instruction set for the process. Call it while nothing is coding.");
}
