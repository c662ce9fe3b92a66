#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::dftcodes::blocks {

//! Whether input 0 has ended, with nothing left in it. A block that has more to give then must ask
//! for no input, or the scheduler ends it.
inline bool input_is_spent(const gr::block& block)
{
    const auto reader = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == 0;
}

} // namespace gr::dftcodes::blocks
