#include "source_decoder.h"

#include <utility>

namespace gr::dftcodes::modem {

int64_t source_decoder::start(const header& first)
{
    if (!first.mode.is_adaptive())
        return int64_t(first.counter) * first.mode.capacity();
    const source::geometry shape = first.geometry();
    d_adaptive.emplace(shape, first.mode.message_shape());
    d_samples.resize(std::max(max_capacity, shape.lanes() * shape.longest()));
    d_overlaps = shape.overlap() > 0;
    d_overlap_is_reliable = first.counter == 0 || !d_overlaps;
    return (shape.start(first.counter) - shape.overlap()) * shape.lanes();
}

bool source_decoder::decode(const header& said, const sample* message, bool is_guessed,
                            bool is_reliable)
{
    if (said.mode.is_adaptive()) {
        // A guessed header has its neighbour's gain, which may be far too loud.
        is_reliable &= d_adaptive->decode(is_guessed ? nullptr : message, {said.gain, said.shape},
                                          said.counter, d_samples.data());
        return std::exchange(d_overlap_is_reliable, is_reliable || !d_overlaps) && is_reliable;
    }
    if (message)
        source::decode_plain(message, said.gain, said.mode.message_shape(), d_samples.data());
    else
        std::fill_n(d_samples.begin(), max_capacity, 0);
    return is_reliable;
}

} // namespace gr::dftcodes::modem
