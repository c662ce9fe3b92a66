#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dftcodes/code.h>
#include <gnuradio/dftcodes/word_tags.h>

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

//! Cuts streams into words, pads the short ones, and carries tags to their words.
class word_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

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

    //! How many of these words can be processed now. The others come again.
    virtual int settle(const run& words) { return words.words; }
    virtual void process(const run& words) = 0;
    //! Sees each tag of the next run, `offset` samples into it. Returns whether to pass it on.
    virtual bool accept(const gr::tag_t&, int /* offset */) { return true; }

    //! How many words without samples to run once the stream has ended.
    virtual uint64_t closing_words() { return 0; }
    //! Moves tags later by this many items of output 0.
    void delay_tags(int items) { d_tag_delay = items; }

    //! The most words in one run.
    int max_words() const { return d_max_words; }
    uint64_t words_done() const { return d_words_done; }
    int items_waiting(int input);
    bool stream_ends_after(int input, int items);

private:
    struct extent {
        int samples;
        bool closed; //!< no later sample will join the last word
        bool cut_short;
    };

    extent next_extent(int available);
    bool follow_index(const gr::tag_t& tag);
    void carry_tags(int samples, size_t outputs);

    std::vector<port> d_inputs;
    std::vector<port> d_outputs;
    pmt::pmt_t d_length_key;
    pmt::pmt_t d_start_key;
    pmt::pmt_t d_index_key;
    int d_max_words;
    int d_tag_delay = 0;
    bool d_closing = false;
    uint64_t d_words_done = 0;
    uint64_t d_missing_words = 0;
    uint64_t d_surplus_samples = 0;
    uint64_t d_followed_end = 0; //!< index tags before this offset have had their effect
    uint64_t d_packet_end = 0;
    std::vector<int> d_needed;
    std::vector<gr::tag_t> d_tags;
    std::vector<std::vector<char>> d_padded;
    gr_vector_const_void_star d_padded_in;
};

//! A tag's value as a number of samples; 0 if it is not a positive whole number.
uint64_t samples_in(const pmt::pmt_t& value);

} // namespace gr::dftcodes::blocks
