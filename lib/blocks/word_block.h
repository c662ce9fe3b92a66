#pragma once

#include "restartable.h"
#include "unlock_loss.h"

#include <gnuradio/dftcodes/code.h>
#include <gnuradio/dftcodes/word_tags.h>

#include <optional>

namespace gr::dftcodes::blocks {

//! One stream of a block that works on words.
struct port {
    size_t item_size;
    int per_word;
    //! For an input: whether it has an item for each sample of input 0, and so is cut with it.
    bool per_sample = true;
};

gr::io_signature::sptr signature(const std::vector<port>& ports, int required);

template <class T>
std::string suffixed(const std::string& name)
{
    return name + (std::is_same_v<T, float> ? "_ff" : "_cc");
}

//! Refuses a missing code, and one of the other field.
code::sptr checked(code::sptr code, bool complex_samples);

/*!
 * Cuts streams into words, pads the short ones, and carries tags to their words.
 *
 * A stream is a row of stretches: tagged packets, and whatever lies between them. A block with
 * memory begins each afresh, and is run on at its end until all of it has come out.
 */
class word_block : public restartable
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;
    bool check_topology(int inputs, int outputs) override;

protected:
    //! Words that lie side by side in the buffers.
    struct run {
        const gr_vector_const_void_star& in;
        const gr_vector_void_star& out;
        int words;
        int samples;    //!< of input 0 that came from the stream; the rest is zero padding
        bool cut_short; //!< by a tag that says the words were out of step
    };

    //! A tag with the key `index_tag` gives its sample's number. Words that it shows to be missing
    //! are run without samples, and samples that came too often are dropped.
    word_block(std::vector<port> inputs, std::vector<port> outputs, const word_tags& tags,
               const std::string& index_tag = "");

    void begin_run() override;
    void resume() final;
    //! The buffers are empty, and items and words count from 0 again: in a new run or not.
    virtual void forget_position() {}

    //! For a block whose words are made elsewhere: after an unlock, where the loss can be counted,
    //! goes on at the start of a word whose number is a multiple of `period`.
    void keep_in_step(int period) { d_step_period = period; }

    //! How many of these words can be processed now. The others come again.
    virtual int settle(const run& words) { return words.words; }
    virtual void process(const run& words) = 0;
    //! Sees each tag of the next run, `offset` samples into it. Returns whether to pass it on.
    virtual bool accept(const gr::tag_t&, int /* offset */) { return true; }

    virtual void begin_stretch() {}
    //! How many words without samples to run after a stretch that is no packet.
    virtual uint64_t closing_words() { return 0; }
    //! Outside packets, moves tags later by this many items of output 0.
    void delay_tags(int items) { d_tag_delay = items; }
    //! Drops the output of a packet's first `lead` words, and runs `tail` more without samples.
    void set_packet_margins(int lead, int tail)
    {
        d_lead_words = lead;
        d_tail_words = tail;
    }
    //! For an encoder: gives each packet a payload tag, on output 0.
    void tag_payloads();
    //! For a decoder: takes a packet's payload tag, and cuts output 0 to that length.
    void trim_to_payloads() { d_payloads = payload_role::trims; }
    bool in_packet() const { return d_at.stretch == stretch_kind::packet; }

    //! The most words in one run.
    int max_words() const { return d_max_words; }
    uint64_t words_done() const { return d_at.words_done; }
    int items_waiting(int input);
    bool stream_ends_after(int input, int items);

private:
    struct extent {
        int samples;
        bool closed; //!< no later sample will join the last word
        bool cut_short;
    };

    enum class stretch_kind { packet, untagged };
    enum class payload_role { none, tags, trims };

    //! All that depends on how far the streams have come.
    struct position {
        uint64_t words_done = 0;
        uint64_t missing_words = 0;
        uint64_t surplus_samples = 0;
        //! The number of the first sample. After an unlock, only the next index tag can tell.
        std::optional<int64_t> first_index;
        uint64_t followed_end = 0; //!< index tags before this offset have had their effect
        uint64_t packet_end = 0;
        stretch_kind stretch = stretch_kind::untagged; //!< the latest
        bool is_open = false;                          //!< more of its samples may come
        bool is_closing = false;                       //!< the missing words are its last
        int lead_left = 0;
        int64_t packet_words_end = 0; //!< in words of output
        int padding = 0;              //!< items to cut from the end of this packet, on output 0
        uint64_t trimmed = 0;         //!< all that were cut
        bool has_warned = false;
    };

    void start_afresh();
    void skip_to_step();
    bool drop_strays(const gr_vector_int& available);
    void open_stretch();
    void close_stretch();
    int64_t words_for_packet(uint64_t samples) const;
    int64_t words_written() { return (nitems_written(0) + d_at.trimmed) / d_outputs[0].per_word; }
    bool is_payload(const gr::tag_t& tag) const;
    int padding_of_packet(int64_t words);
    extent next_extent(int available);
    bool follow_index(const gr::tag_t& tag);
    void carry_tags(int samples, size_t outputs);

    std::vector<port> d_inputs;
    std::vector<port> d_outputs;
    pmt::pmt_t d_length_key;
    pmt::pmt_t d_start_key;
    pmt::pmt_t d_index_key;
    pmt::pmt_t d_payload_key;
    payload_role d_payloads = payload_role::none;
    int d_max_words;
    int d_tag_delay = 0;
    int d_lead_words = 0;
    int d_tail_words = 0;
    position d_at;
    int d_step_period = 0;
    std::vector<unlock_loss> d_losses;
    std::vector<uint64_t> d_strays; //!< on each input: the rest of words that an unlock cut
    std::vector<int> d_needed;
    std::vector<gr::tag_t> d_tags;
    std::vector<std::vector<char>> d_padded;
    gr_vector_const_void_star d_padded_in;
};

//! A tag's value as a number of samples; 0 if it is not a positive whole number.
uint64_t samples_in(const pmt::pmt_t& value);

} // namespace gr::dftcodes::blocks
