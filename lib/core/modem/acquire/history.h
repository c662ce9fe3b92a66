#pragma once

#include "core/modem/frame/frame.h"

namespace gr::dftcodes::modem {

//! Of the sizes of the samples that are not zero, roughly.
float upper_quartile(const sample* samples, int count);

//! The latest samples of a stream, by their number from its start.
class DFTCODES_API history
{
public:
    explicit history(int size) : d_ring(size) {}

    void restart() { d_end = 0; }
    int64_t end() const { return d_end; }
    void append(const sample* in, int count);

    //! Copies a stretch at about unit level, without values that would swamp a
    //! filter. What lies outside the stream is zero. Returns false if all of it is.
    bool read(int64_t first, int count, sample* out) const;

private:
    std::vector<sample> d_ring;
    int64_t d_end = 0;
};

} // namespace gr::dftcodes::modem
