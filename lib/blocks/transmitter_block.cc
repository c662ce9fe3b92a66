#include <gnuradio/dftcodes/link_block.h>

#include "core/link/transmit_chain.h"
#include "input_end.h"
#include "restartable.h"
#include "word_block.h"

#include <mutex>
#include <utility>

namespace gr::dftcodes {
namespace {

using namespace blocks;

class transmitter_impl : public transmitter, public restartable
{
public:
    transmitter_impl(const transmitter_options& options, const std::string& length_tag)
        : gr::block("dftcodes_transmitter", signature({{sizeof(float), 1}}, 1),
                    signature({{sizeof(gr_complex), 1}}, 1)),
          d_chain(options), d_wanted{options.tuning, d_chain.checked_mode(options.mode)},
          d_length_key(length_tag.empty() ? pmt::pmt_t() : pmt::intern(length_tag))
    {
        set_tag_propagation_policy(TPP_DONT);
        d_tags.reserve(256);
    }

    void set_offset(double hertz) override
    {
        const std::lock_guard lock(d_mutex);
        link_tuning moved = d_wanted.tuning;
        moved.offset = hertz;
        moved.check();
        d_wanted.tuning = moved;
        d_wanted.is_moved = true;
    }

    void set_mode(const link_mode& mode) override
    {
        const std::lock_guard lock(d_mutex);
        d_wanted.mode = d_chain.checked_mode(mode);
    }

    bool check_topology(int, int) override
    {
        d_loss.measure(*this, 0);
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = !d_chain.has_output() && !d_run.must_close && d_run.zeros_owed == 0 &&
                      !(owes_an_end() && input_is_spent(*this));
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        apply_settings();
        int taken = 0, given = 0;
        while (given < room) {
            if (d_chain.has_output()) {
                given += give(static_cast<gr_complex*>(out[0]), given, room);
            } else if (d_run.zeros_owed > 0) {
                d_run.zeros_owed -= d_chain.push(nullptr, d_run.zeros_owed);
            } else if (std::exchange(d_run.must_close, false)) {
                d_chain.close();
                d_run.has_sent = true;
            } else if (taken < available[0]) {
                taken += take(static_cast<const float*>(in[0]), taken, available[0]);
            } else if (owes_an_end() && input_is_spent(*this)) {
                d_run.must_close = true;
            } else {
                break;
            }
        }
        consume(0, taken);
        return given;
    }

private:
    void begin_run() override
    {
        d_chain.restart();
        d_run = {};
    }

    // Silence in place of the samples lost keeps a stream's time, and its channels in order. A
    // packet's end may have been lost with them.
    void resume() override
    {
        const auto lost = d_run.has_packets ? std::nullopt : d_loss.items(*this, 0);
        d_run.zeros_owed = lost ? d_run.zeros_owed + int(*lost) : d_chain.missing_channels();
        d_run.must_close |= d_run.has_packets && d_chain.is_open();
        d_run.packet_left = 0;
    }

    //! Even an empty stream is sent, so that its receiver learns of its end.
    bool owes_an_end() const { return d_chain.is_open() || !d_run.has_sent; }

    void apply_settings()
    {
        const std::lock_guard lock(d_mutex);
        d_chain.set_mode(d_wanted.mode);
        if (std::exchange(d_wanted.is_moved, false))
            d_chain.set_offset(d_wanted.tuning.offset);
    }

    //! Takes samples up to the end of a frame or of a packet, and returns how many.
    int take(const float* in, int first, int available)
    {
        const uint64_t here = nitems_read(0) + first;
        uint64_t count = std::min(available - first, modem::max_capacity), until_end = 0;
        get_tags_in_range(d_tags, 0, here, here + count);
        for (const gr::tag_t& tag : d_tags) {
            const uint64_t length = tag.key == d_length_key ? samples_in(tag.value) : 0;
            if (tag.key == d_end_key && pmt::is_true(tag.value) && until_end == 0)
                until_end = tag.offset + 1 - here;
            if (length == 0 && !(tag.key == d_start_key && pmt::is_true(tag.value)))
                continue;
            if (tag.offset > here) {
                count = std::min(count, tag.offset - here);
            } else if (d_chain.is_open()) {
                d_run.must_close = d_run.has_packets = true;
                return 0;
            } else {
                d_run.has_packets = true;
                d_run.packet_left = std::max(d_run.packet_left, length);
            }
        }
        if (d_run.packet_left > 0 && (until_end == 0 || d_run.packet_left < until_end))
            until_end = d_run.packet_left;
        if (!d_chain.is_open())
            d_run.marks_start = d_run.has_packets;

        const uint64_t taken =
            d_chain.push(in + first, int(until_end ? std::min(count, until_end) : count));
        d_run.packet_left -= std::min(d_run.packet_left, taken);
        if (taken == until_end)
            d_run.must_close = d_run.has_packets = true;
        return int(taken);
    }

    int give(gr_complex* out, int first, int room)
    {
        const uint64_t here = nitems_written(0) + first;
        const int given = d_chain.pull(out + first, room - first);
        if (given > 0 && std::exchange(d_run.marks_start, false))
            add_item_tag(0, here, d_start_key, pmt::PMT_T);
        if (!d_chain.is_open() && !d_chain.has_output()) {
            d_run.packet_left = 0;
            if (d_run.has_packets)
                add_item_tag(0, here + given - 1, d_end_key, pmt::PMT_T);
        }
        return given;
    }

    modem::transmit_chain d_chain;
    unlock_loss d_loss;
    std::mutex d_mutex;
    struct {
        link_tuning tuning;
        modem::frame_mode mode;
        bool is_moved = false;
    } d_wanted;
    struct {
        bool has_sent = false;
        bool has_packets = false;
        bool marks_start = false;
        bool must_close = false;
        uint64_t packet_left = 0; //!< 0 if no length is known
        int zeros_owed = 0;
    } d_run;
    const pmt::pmt_t d_length_key;
    const pmt::pmt_t d_start_key = pmt::intern("tx_sob"), d_end_key = pmt::intern("tx_eob");
    std::vector<gr::tag_t> d_tags;
};

} // namespace

transmitter::sptr transmitter::make(const transmitter_options& options,
                                    const std::string& length_tag)
{
    return gnuradio::make_block_sptr<transmitter_impl>(options, length_tag);
}

} // namespace gr::dftcodes
