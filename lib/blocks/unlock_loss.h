#pragma once

#include <gnuradio/block.h>

#include <optional>

namespace gr::dftcodes::blocks {

//! Counts the items that an unlock() drops on their way to one input. That can be known where a
//! chain of one-to-one blocks leads there from a source, such as a file.
class unlock_loss
{
public:
    //! For `check_topology`, which GNU Radio calls when all has stopped and nothing is yet dropped.
    void measure(const gr::block& block, int input);
    //! For `start`. Empty if it is not known, or another source now feeds the input.
    std::optional<uint64_t> items(const gr::block& block, int input) const;

private:
    std::weak_ptr<gr::buffer> d_origin;
    uint64_t d_items = 0;
};

} // namespace gr::dftcodes::blocks
