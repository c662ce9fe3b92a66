// GNU Radio does not tell a Python block that its input has ended, and the link's blocks must know.
#include "bindings.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

static std::optional<int> items_left(gr::basic_block_sptr block, unsigned port)
{
    const auto reader = gr::cast_to_block_sptr(block)->detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() ? std::optional(reader->items_available()) : std::nullopt;
}

void bind_scheduler(py::module_& module)
{
    module.def("items_left", &items_left, "block"_a, "port"_a,
               "For a running block: the items left on an input that has ended, or None.");
}
