#include "bindings.h"

#include <gnuradio/dftcodes/encoder_block.h>

using namespace gr::dftcodes;

template <class Block>
static void bind_encoder_class(py::module_& module, const char* name)
{
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>(
        module, name, py::multiple_inheritance(), "Turns each k samples into a word of n.")
        .def(py::init([](std::shared_ptr<code> shared, int extra, const std::string& length,
                         const std::string& start, const std::string& payload) {
                 return Block::make(shared, extra, {length, start, payload});
             }),
             "code"_a, py::kw_only(), "extra"_a = 0, "length_tag"_a = word_tags{}.length,
             "start_tag"_a = word_tags{}.start, "payload_tag"_a = "");
}

void bind_encoder_block(py::module_& module)
{
    bind_encoder_class<encoder_ff>(module, "encoder_ff");
    bind_encoder_class<encoder_cc>(module, "encoder_cc");
}
