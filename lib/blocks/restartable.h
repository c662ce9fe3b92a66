#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/sync_block.h>

namespace gr::dftcodes::blocks {

/*!
 * Tells apart the two reasons for which GNU Radio starts a block.
 *
 * A flowgraph's start() gives each block new buffers, and its unlock() keeps them. Both empty the
 * buffers, drop their tags, and count items from 0 again, so no offset may outlive either.
 */
template <class Block>
class restartable_as : virtual public Block
{
public:
    bool start() final
    {
        if (d_started_with.lock() == this->detail())
            resume();
        else
            begin_run();
        d_started_with = this->detail();
        return Block::start();
    }

protected:
    //! A new stream begins, and must give what a new block would.
    virtual void begin_run() = 0;
    //! The same stream goes on, after a gap of unknown length.
    virtual void resume() {}

private:
    std::weak_ptr<gr::block_detail> d_started_with;
};

using restartable = restartable_as<gr::block>;
using restartable_sync = restartable_as<gr::sync_block>;

} // namespace gr::dftcodes::blocks
