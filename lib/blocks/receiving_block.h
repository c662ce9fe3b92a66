#pragma once

#include "core/link/receive_chain.h"
#include "restartable.h"

#include <gnuradio/dftcodes/word_tags.h>

#include <mutex>

namespace gr::dftcodes::blocks {

//! Runs a receive chain on a radio's samples: its tags, its status, its end and its life.
class receiving_block : public restartable
{
public:
    void forecast(int, gr_vector_int& required) override;
    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

protected:
    static constexpr int max_outputs = 4;

    //! What an output has yet to give of the latest delivery.
    struct waiting {
        const void* items = nullptr;
        int count = 0;
        // The tags of its first item.
        std::optional<long> counter{};
        bool unreliable = false;
        // Words of that length get a tag each, and it starts so many items into their stream.
        int word_length = 0;
        int64_t position = 0;
    };

    using outputs = std::array<waiting, max_outputs>;

    //! The chain is made in place from `options` and `more`, as it is large.
    template <class Options, class... More>
    explicit receiving_block(const Options& options, More... more)
        : d_chain(options, more...), d_tuning(options.tuning)
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_status_port);
    }

    //! Deals a delivery to the outputs, of which so many are connected.
    virtual outputs deal(const link::delivery& piece, size_t connected) = 0;
    static std::optional<long> counter_of(const link::delivery& piece);

    // Any thread may call these.
    dftcodes::reception published() const;
    void change_offset(double hertz);

private:
    void begin_run() override;
    void resume() override;
    void apply_settings();
    void publish();
    void accept(const link::delivery& piece, size_t connected);
    void tag(int output, uint64_t here, const waiting& next, int count);
    bool write_waiting(const gr_vector_void_star& out, std::array<int, max_outputs>& given,
                       int room);

    link::receive_chain d_chain;
    const link_tuning d_tuning;
    outputs d_waiting;
    bool d_is_starved = false;
    bool d_has_finished = false;

    mutable std::mutex d_mutex;
    dftcodes::reception d_published;
    std::optional<double> d_wanted_offset;

    const pmt::pmt_t d_status_port = pmt::intern("status");
    const pmt::pmt_t d_frame_key = pmt::intern("frame");
    const pmt::pmt_t d_unreliable_key = pmt::intern("unreliable");
    const pmt::pmt_t d_word_key = pmt::intern(word_tags().start);
};

} // namespace gr::dftcodes::blocks
