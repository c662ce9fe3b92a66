#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

namespace gr::dftcodes::blocks {

/*!
 * Tells apart the two reasons for which GNU Radio starts a block.
 *
 * A flowgraph's start() gives each block new buffers, and its unlock() keeps them. Both empty the
 * buffers, drop their tags, and count items from 0 again, so no offset may outlive either.
 */
class restartable : virtual public gr::block
{
public:
    bool start() final
    {
        if (d_started_with.lock() == detail())
            resume();
        else
            begin_run();
        d_started_with = detail();
        return gr::block::start();
    }

protected:
    //! A new stream begins, and must give what a new block would.
    virtual void begin_run() = 0;
    //! The same stream goes on, after a gap of unknown length.
    virtual void resume() {}

private:
    std::weak_ptr<gr::block_detail> d_started_with;
};

} // namespace gr::dftcodes::blocks
