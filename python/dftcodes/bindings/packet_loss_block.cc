#include "packet_loss.h"

#include <gnuradio/dftcodes/packet_loss_block.h>

using namespace gr::dftcodes;

template <class Block>
static void bind_loss_class(py::module_& module, const char* name)
{
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>> bound(
        module, name, py::multiple_inheritance(), "Loses whole packets, whose samples become NaN.");
    bind_loss_options(bound, &Block::make);
}

void bind_packet_loss_block(py::module_& module)
{
    bind_loss_class<packet_loss_ff>(module, "packet_loss_ff");
    bind_loss_class<packet_loss_cc>(module, "packet_loss_cc");
}
