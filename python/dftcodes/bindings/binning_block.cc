#include "bindings.h"

#include <gnuradio/dftcodes/binning_block.h>

using namespace gr::dftcodes;

void bind_binning_block(py::module_& module)
{
    py::class_<binning_block, gr::block, gr::basic_block, binning_block::sptr>(
        module, "BinningBlock", py::multiple_inheritance())
        .def(py::init([](binning::sptr binned, bool packed, int history, double linger,
                         const std::string& length, const std::string& start) {
            return binning_block::make(binned, packed, history, linger, {length, start});
        }))
        .def("bits_sent", &binning_block::bits_sent)
        .def("overloads", &binning_block::overloads);
}
