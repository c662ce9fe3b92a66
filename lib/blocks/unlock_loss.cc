#include "unlock_loss.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::dftcodes::blocks {
namespace {

//! The source's buffer, or null; and the items that wait between there and the input.
std::pair<gr::buffer_sptr, uint64_t> trace_to_source(const gr::block& block, int input)
{
    gr::block_detail_sptr detail = block.detail();
    for (uint64_t waiting = 0; detail && input < detail->ninputs(); input = 0) {
        const gr::buffer_reader_sptr reader = detail->input(input);
        if (!reader)
            break;
        waiting += reader->buffer()->nitems_written() - reader->nitems_read();
        const gr::block_sptr writer = reader->buffer()->link();
        detail = writer->detail();
        if (detail && detail->ninputs() == 0)
            return {reader->buffer(), waiting};
        if (!detail || detail->ninputs() > 1 || writer->relative_rate() != 1 ||
            writer->history() > 1)
            break;
    }
    return {};
}

} // namespace

void unlock_loss::measure(const gr::block& block, int input)
{
    try {
        std::tie(d_origin, d_items) = trace_to_source(block, input);
    } catch (const std::bad_weak_ptr&) {
        d_origin.reset(); // the buffers are those of an earlier flowgraph, whose blocks are gone
    }
}

std::optional<uint64_t> unlock_loss::items(const gr::block& block, int input) const
{
    const gr::buffer_sptr origin = trace_to_source(block, input).first;
    return origin && origin == d_origin.lock() ? std::optional(d_items) : std::nullopt;
}

} // namespace gr::dftcodes::blocks
