#include "channel.h"

#include <gnuradio/dftcodes/channel_block.h>

using namespace gr::dftcodes;

template <class Block>
static void bind_channel_class(py::module_& module, const char* name)
{
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>> bound(
        module, name, py::multiple_inheritance(), "Adds noise, impulses and erasures to a stream.");
    bind_channel_options(bound, &Block::make);
}

void bind_channel_block(py::module_& module)
{
    bind_channel_class<impulsive_channel_ff>(module, "impulsive_channel_ff");
    bind_channel_class<impulsive_channel_cc>(module, "impulsive_channel_cc");
}
