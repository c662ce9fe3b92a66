#include "bindings.h"

#include <gnuradio/dftcodes/side_decoder_block.h>

using namespace gr::dftcodes;

void bind_side_decoder_block(py::module_& module)
{
    using block = side_decoder_block;
    using key = const std::string&;
    py::class_<block, gr::block, gr::basic_block, block::sptr>(module, "SideDecoderBlock",
                                                               py::multiple_inheritance())
        .def(py::init([](binning::sptr binned, const decoder_options& options,
                         const side_options& side, bool packed, double wait, key length, key start,
                         key index, key payload) {
            return block::make(binned, options, side, packed, wait, {length, start, payload},
                               index);
        }))
        .def("statistics", &block::statistics, without_gil())
        .def("problem", &block::problem);
}
