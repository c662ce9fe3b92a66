#include "receiving_block.h"

#include "input_end.h"

#include <utility>

namespace gr::dftcodes::blocks {
namespace {

using link::delivery;

pmt::pmt_t status_of(const reception& now, const delivery& piece)
{
    pmt::pmt_t status = pmt::make_dict();
    const auto add = [&](const char* key, const pmt::pmt_t& value) {
        status = pmt::dict_add(status, pmt::intern(key), value);
    };
    const double snr_db =
        piece.heard ? -10 * std::log10(piece.heard->noise) : reception::no_signal_db;
    add("locked", pmt::from_bool(piece.heard));
    add("snr_db", pmt::from_double(snr_db));
    add("carrier_hz", pmt::from_double(now.carrier_offset.value_or(0)));
    add("counter", pmt::from_long(now.counter ? long(*now.counter) : -1));
    add("frames", pmt::from_long(long(now.frames)));
    add("lost_frames", pmt::from_long(long(now.lost_frames)));
    add("doubtful_frames", pmt::from_long(long(now.doubtful_frames)));
    add("ended", pmt::from_bool(now.ended));
    return status;
}

} // namespace

std::optional<long> receiving_block::counter_of(const delivery& piece)
{
    return piece.heard ? std::optional<long>(piece.heard->header.counter) : std::nullopt;
}

reception receiving_block::published() const
{
    const std::lock_guard lock(d_mutex);
    return d_published;
}

void receiving_block::change_offset(double hertz)
{
    link_tuning{d_tuning.symbol_rate, d_tuning.radio_rate, hertz}.check();
    const std::lock_guard lock(d_mutex);
    d_wanted_offset = hertz;
}

void receiving_block::forecast(int, gr_vector_int& required)
{
    required[0] = d_is_starved && (d_has_finished || !input_is_spent(*this));
}

int receiving_block::general_work(int room, gr_vector_int& available, gr_vector_const_void_star& in,
                                  gr_vector_void_star& out)
{
    apply_settings();
    std::array<int, max_outputs> given{};
    int taken = 0;
    while (write_waiting(out, given, room)) {
        const std::optional<delivery> piece = d_chain.next();
        d_is_starved = !piece;
        if (piece)
            accept(*piece, out.size());
        else if (taken < available[0])
            taken +=
                d_chain.push(static_cast<const gr_complex*>(in[0]) + taken, available[0] - taken);
        else if (!d_has_finished && (d_has_finished = input_is_spent(*this)))
            d_chain.finish();
        else
            break;
    }
    publish();
    consume(0, taken);
    for (size_t i = 0; i < out.size(); ++i)
        produce(int(i), given[i]);
    return WORK_CALLED_PRODUCE;
}

void receiving_block::begin_run()
{
    d_chain.restart();
    resume();
    publish();
}

// The start of what waits was lost with its tags, so the rest would pass for another frame's.
void receiving_block::resume()
{
    d_waiting = {};
    d_chain.realign();
    d_is_starved = d_has_finished = false;
}

void receiving_block::apply_settings()
{
    const std::lock_guard lock(d_mutex);
    if (const auto offset = std::exchange(d_wanted_offset, {}))
        d_chain.set_offset(*offset);
}

void receiving_block::publish()
{
    const std::lock_guard lock(d_mutex);
    const std::optional<std::string>& passed_over = d_chain.reception().passed_over;
    if (passed_over && !d_published.passed_over)
        d_logger->warn("passing over frames that hold {}", *passed_over);
    d_published = d_chain.reception();
}

void receiving_block::accept(const delivery& piece, size_t connected)
{
    d_waiting = deal(piece, connected);
    if (piece.kind != delivery::silence && !pmt::is_null(message_subscribers(d_status_port)))
        message_port_pub(d_status_port, status_of(d_chain.reception(), piece));
}

void receiving_block::tag(int output, uint64_t here, const waiting& next, int count)
{
    if (next.unreliable)
        add_item_tag(output, here, d_unreliable_key, pmt::from_long(next.count));
    if (next.counter)
        add_item_tag(output, here, d_frame_key, pmt::from_long(*next.counter));
    if (const int length = next.word_length)
        for (int64_t i = (length - next.position % length) % length; i < count; i += length)
            add_item_tag(output, here + i, d_word_key, pmt::PMT_T);
}

//! Returns whether all that waited has gone out.
bool receiving_block::write_waiting(const gr_vector_void_star& out,
                                    std::array<int, max_outputs>& given, int room)
{
    bool is_done = true;
    for (size_t i = 0; i < out.size(); ++i) {
        waiting& next = d_waiting[i];
        const int count = std::min(next.count, room - given[i]);
        is_done &= count == next.count;
        if (count == 0)
            continue;
        tag(int(i), nitems_written(i) + given[i], next, count);
        const size_t size = output_signature()->sizeof_stream_item(int(i));
        const auto* bytes = static_cast<const char*>(next.items);
        std::copy_n(bytes, count * size, static_cast<char*>(out[i]) + given[i] * size);
        next = {bytes + count * size, next.count - count,   {}, false,
                next.word_length,     next.position + count};
        given[i] += count;
    }
    return is_done;
}

} // namespace gr::dftcodes::blocks
