#include <gnuradio/dftcodes/link_block.h>

#include "core/link/receive_chain.h"
#include "input_end.h"
#include "restartable.h"
#include "word_block.h"

#include <mutex>
#include <utility>

namespace gr::dftcodes {
namespace {

using namespace blocks;
using modem::delivery;

std::vector<port> receiver_outputs(const receiver_options& options)
{
    std::vector<port> ports = {{sizeof(float), 1}};
    if (options.diagnostics)
        ports.insert(ports.end(), {{sizeof(float), 1}, {sizeof(gr_complex), 1}});
    if (options.symbols)
        ports.push_back({sizeof(gr_complex), 1});
    return ports;
}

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

class receiver_impl : public receiver, public restartable
{
public:
    explicit receiver_impl(const receiver_options& options)
        : gr::block("dftcodes_receiver", signature({{sizeof(gr_complex), 1}}, 1),
                    signature(receiver_outputs(options), 1)),
          d_options(options), d_chain(options.tuning, options.diagnostics)
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_status_port);
    }

    dftcodes::reception reception() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_published;
    }

    void set_offset(double hertz) override
    {
        link_tuning moved = d_options.tuning;
        moved.offset = hertz;
        moved.check();
        const std::lock_guard lock(d_mutex);
        d_wanted_offset = hertz;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_is_starved && (d_has_finished || !input_is_spent(*this));
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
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
                taken += d_chain.push(static_cast<const gr_complex*>(in[0]) + taken,
                                      available[0] - taken);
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

private:
    static constexpr int max_outputs = 4;

    //! What an output has yet to give of the latest delivery, and the tags of its first item.
    struct waiting {
        const void* items = nullptr;
        int count = 0;
        std::optional<long> counter;
        bool unreliable = false;
    };

    void begin_run() override
    {
        d_chain.restart();
        resume();
        publish();
    }

    // The start of what waits was lost with its tags, so the rest would pass for another frame's.
    void resume() override
    {
        d_waiting = {};
        d_chain.realign_channels();
        d_is_starved = d_has_finished = false;
    }

    void apply_settings()
    {
        const std::lock_guard lock(d_mutex);
        if (const auto offset = std::exchange(d_wanted_offset, {}))
            d_chain.set_offset(*offset);
    }

    void publish()
    {
        const std::lock_guard lock(d_mutex);
        d_published = d_chain.reception();
    }

    void accept(const delivery& piece, size_t outputs)
    {
        const modem::demodulated_frame* heard = piece.heard;
        const auto counter = heard ? std::optional<long>(heard->header.counter) : std::nullopt;
        waiting* next = d_waiting.data();
        *next++ = {piece.samples, piece.count, counter, !piece.reliable};
        if (d_options.diagnostics) {
            *next++ = {piece.uncorrected, piece.count, counter, !piece.uncorrected_reliable};
            *next++ = {piece.errors, heard ? heard->header.mode.words() * modem::word_length : 0};
        }
        if (heard && outputs > size_t(next - d_waiting.data())) {
            std::transform(heard->symbols.begin(), heard->symbols.end(), d_symbols.begin(),
                           [](gr_complex x) { return std::isnan(x.real()) ? 0 : x; });
            *next = {d_symbols.data(), modem::frame_symbols, counter};
        }
        if (piece.kind != delivery::silence && !pmt::is_null(message_subscribers(d_status_port)))
            message_port_pub(d_status_port, status_of(d_chain.reception(), piece));
    }

    //! Returns whether all that waited has gone out.
    bool write_waiting(const gr_vector_void_star& out, std::array<int, max_outputs>& given,
                       int room)
    {
        bool is_done = true;
        for (size_t i = 0; i < out.size(); ++i) {
            waiting& next = d_waiting[i];
            const int count = std::min(next.count, room - given[i]);
            is_done &= count == next.count;
            if (count == 0)
                continue;
            const uint64_t here = nitems_written(i) + given[i];
            if (next.unreliable)
                add_item_tag(i, here, d_unreliable_key, pmt::from_long(next.count));
            if (next.counter)
                add_item_tag(i, here, d_frame_key, pmt::from_long(*next.counter));
            const size_t size = output_signature()->sizeof_stream_item(int(i));
            const auto* bytes = static_cast<const char*>(next.items);
            std::copy_n(bytes, count * size, static_cast<char*>(out[i]) + given[i] * size);
            next = {bytes + count * size, next.count - count};
            given[i] += count;
        }
        return is_done;
    }

    const receiver_options d_options;
    modem::receive_chain d_chain;
    std::array<waiting, max_outputs> d_waiting;
    modem::per_symbol<gr_complex> d_symbols;
    bool d_is_starved = false;
    bool d_has_finished = false;

    mutable std::mutex d_mutex;
    dftcodes::reception d_published;
    std::optional<double> d_wanted_offset;

    const pmt::pmt_t d_status_port = pmt::intern("status");
    const pmt::pmt_t d_frame_key = pmt::intern("frame");
    const pmt::pmt_t d_unreliable_key = pmt::intern("unreliable");
};

} // namespace

receiver::sptr receiver::make(const receiver_options& options)
{
    return gnuradio::make_block_sptr<receiver_impl>(options);
}

} // namespace gr::dftcodes
