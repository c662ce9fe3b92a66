#include "word_block.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <utility>

namespace gr::dftcodes::blocks {
namespace {

constexpr int samples_per_run = 16384;

pmt::pmt_t key_named(const std::string& name)
{
    return name.empty() ? pmt::pmt_t() : pmt::intern(name);
}

} // namespace

gr::io_signature::sptr signature(const std::vector<port>& ports, int required)
{
    std::vector<int> sizes;
    for (const port& each : ports)
        sizes.push_back(int(each.item_size));
    return gr::io_signature::makev(required, int(ports.size()), sizes);
}

code::sptr checked(code::sptr code, bool complex_samples)
{
    if (!code)
        throw std::invalid_argument("this block needs a code");
    code->check_field(complex_samples);
    return code;
}

uint64_t samples_in(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return std::min<uint64_t>(pmt::to_uint64(value), uint64_t(1) << 48);
    return pmt::is_integer(value) ? std::clamp(pmt::to_long(value), 0L, 1L << 48) : 0;
}

word_block::word_block(std::vector<port> inputs, std::vector<port> outputs, const word_tags& tags,
                       const std::string& index_tag)
    : d_inputs(std::move(inputs)), d_outputs(std::move(outputs)),
      d_length_key(key_named(tags.length)), d_start_key(key_named(tags.start)),
      d_index_key(key_named(index_tag)), d_payload_key(key_named(tags.payload)),
      d_losses(d_inputs.size()), d_strays(d_inputs.size()), d_needed(d_inputs.size(), 1)
{
    int widest = 0;
    for (const port& output : d_outputs)
        widest = std::max(widest, output.per_word);
    d_max_words = samples_per_run / std::max(widest, d_inputs[0].per_word);
    set_output_multiple(widest);
    set_relative_rate(d_outputs[0].per_word, d_inputs[0].per_word);
    set_tag_propagation_policy(TPP_DONT);
    for (const port& input : d_inputs)
        d_padded.emplace_back(input.item_size * input.per_word);
    d_padded_in.reserve(d_inputs.size());
    d_tags.reserve(256);
}

void word_block::tag_payloads()
{
    if (d_payload_key && (d_payload_key == d_length_key || d_payload_key == d_start_key))
        throw std::invalid_argument("payload_tag must differ from length_tag and start_tag");
    d_payloads = payload_role::tags;
}

bool word_block::check_topology(int inputs, int)
{
    for (int i = 0; i < inputs; ++i)
        d_losses[i].measure(*this, i);
    return true;
}

void word_block::start_afresh()
{
    d_at = {};
    std::fill(d_needed.begin(), d_needed.end(), 1);
    forget_position();
}

void word_block::begin_run()
{
    start_afresh();
    d_at.first_index = 0;
    std::fill(d_strays.begin(), d_strays.end(), 0);
}

void word_block::resume()
{
    skip_to_step();
    start_afresh();
}

void word_block::skip_to_step()
{
    const int inputs = detail()->ninputs();
    const auto lost = [&](int i) { return int64_t(*d_losses[i].items(*this, i) - d_strays[i]); };
    // Packets bring their own starts, which must not be skipped.
    bool is_known = d_step_period > 0 && !in_packet();
    int64_t words = 0;
    for (int i = 0; is_known && i < inputs; ++i)
        if ((is_known = d_losses[i].items(*this, i).has_value()))
            words = std::max(words, (lost(i) + d_inputs[i].per_word - 1) / d_inputs[i].per_word);
    while (is_known && (d_at.words_done + words) % d_step_period)
        ++words;
    for (int i = 0; i < inputs; ++i)
        d_strays[i] = is_known ? words * d_inputs[i].per_word - lost(i) : 0;
}

//! Returns whether any were left to drop.
bool word_block::drop_strays(const gr_vector_int& available)
{
    bool any = false;
    for (size_t i = 0; i < available.size(); ++i) {
        const int dropped = int(std::min<uint64_t>(d_strays[i], available[i]));
        any |= d_strays[i] > 0;
        d_strays[i] -= dropped;
        consume(int(i), dropped);
    }
    return any;
}

int64_t word_block::words_for_packet(uint64_t samples) const
{
    const int size = d_inputs[0].per_word;
    return int64_t(samples + size - 1) / size + d_tail_words - d_lead_words;
}

bool word_block::is_payload(const gr::tag_t& tag) const
{
    return d_payloads == payload_role::trims && tag.key == d_payload_key;
}

//! Of the packet that starts at the next sample, and gives this many words.
int word_block::padding_of_packet(int64_t words)
{
    const int size = d_outputs[0].per_word;
    for (const gr::tag_t& tag : d_tags) {
        if (!is_payload(tag) || tag.offset != nitems_read(0))
            continue;
        const int64_t padding = words * size - int64_t(samples_in(tag.value));
        if (0 <= padding && padding < size)
            return int(padding);
        if (!std::exchange(d_at.has_warned, true))
            d_logger->warn("a packet decodes to {} samples, which its tag {} = {} does not fit, so "
                           "it stays whole: are both ends using the same code?",
                           words * size, pmt::write_string(tag.key), pmt::write_string(tag.value));
    }
    return 0;
}

void word_block::open_stretch()
{
    const uint64_t first = nitems_read(0);
    d_at.is_open = true;
    d_at.stretch = d_at.packet_end > first ? stretch_kind::packet : stretch_kind::untagged;
    d_at.lead_left = in_packet() ? d_lead_words : 0;
    d_at.padding = 0;
    if (in_packet()) {
        const int64_t words = words_for_packet(d_at.packet_end - first);
        d_at.packet_words_end = words_written() + words;
        d_at.padding = padding_of_packet(words);
    }
    begin_stretch();
}

void word_block::close_stretch()
{
    if (!std::exchange(d_at.is_open, false))
        return;
    const uint64_t words = in_packet() ? d_tail_words : closing_words();
    d_at.missing_words += words;
    d_at.is_closing = words > 0;
}

// The scheduler ends a block whose finished input has less than it asks for, so a tail is seen
// only if we ask for less once the input has finished.
void word_block::forecast(int, gr_vector_int& required)
{
    std::copy_n(d_needed.begin(), required.size(), required.begin());
    if (detail()->input(0)->done())
        required[0] = 1;
    if (stream_ends_after(0, 0))
        close_stretch();
    if (d_at.is_closing)
        std::fill(required.begin(), required.end(), 0);
}

int word_block::items_waiting(int input)
{
    const auto reader = detail()->input(input);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->items_available();
}

bool word_block::stream_ends_after(int input, int items)
{
    return detail()->input(input)->done() && items_waiting(input) == items;
}

//! Returns whether the tag shows input 0 to be out of step. If it is the next sample's, mends that.
bool word_block::follow_index(const gr::tag_t& tag)
{
    const bool is_number = pmt::is_integer(tag.value) || pmt::is_uint64(tag.value);
    if (tag.key != d_index_key || !is_number || tag.offset < d_at.followed_end)
        return false;
    const int64_t size = d_inputs[0].per_word, ahead = tag.offset - nitems_read(0);
    const int64_t first_index = int64_t(samples_in(tag.value) - d_at.words_done * size) - ahead;
    if (!d_at.first_index)
        d_at.first_index = first_index;
    const int64_t lead = first_index - *d_at.first_index;
    if (ahead == 0) {
        d_at.followed_end = tag.offset + 1;
        d_at.missing_words = lead > 0 ? (lead + size - 1) / size : 0;
        d_at.surplus_samples = d_at.missing_words * size - lead;
    }
    return lead != 0;
}

// The samples up to the next place where a word must start.
word_block::extent word_block::next_extent(int available)
{
    const int size = d_inputs[0].per_word;
    const uint64_t first = nitems_read(0);
    extent found{std::min(available, d_max_words * size), false, false};
    get_tags_in_range(d_tags, 0, first, first + found.samples);
    if (found.samples == available)
        found.closed = stream_ends_after(0, available);

    const auto end_at = [&](uint64_t end, bool cut_short) {
        if (end > first && end - first <= uint64_t(found.samples))
            found = {int(end - first), true, cut_short};
    };
    for (const gr::tag_t& tag : d_tags) {
        const uint64_t length = tag.key == d_length_key ? samples_in(tag.value) : 0;
        if (length > 0 && tag.offset == first) {
            close_stretch();
            d_at.packet_end = first + length;
        } else if (length > 0 || (tag.key == d_start_key && (tag.offset - first) % size) ||
                   follow_index(tag)) {
            end_at(tag.offset, true);
        }
    }
    end_at(d_at.packet_end, false);
    return found;
}

void word_block::carry_tags(int samples, size_t outputs)
{
    const uint64_t first = nitems_read(0), size = d_inputs[0].per_word;
    for (const gr::tag_t& tag : d_tags) {
        const uint64_t offset = tag.offset - first;
        if (offset >= uint64_t(samples) || !accept(tag, int(offset)))
            continue;
        const uint64_t length = tag.key == d_length_key ? samples_in(tag.value) : 0;
        if (is_payload(tag) && length == 0)
            continue;
        int64_t word = words_written() + offset / size;
        if (in_packet())
            word = std::min(word + d_lead_words - d_at.lead_left, d_at.packet_words_end - 1);
        if (word < words_written())
            continue; // the packet was too short to give anything
        for (size_t i = 0; i < outputs; ++i) {
            const int per_word = d_outputs[i].per_word;
            gr::tag_t moved = tag;
            moved.offset = nitems_written(i) + (word - words_written()) * per_word;
            if (!in_packet())
                moved.offset += int64_t(d_tag_delay) * per_word / d_outputs[0].per_word;
            if (length > 0)
                moved.value = pmt::from_long(words_for_packet(length) * per_word -
                                             (i == 0 ? d_at.padding : 0));
            add_item_tag(i, moved);
            if (length > 0 && i == 0 && d_payloads == payload_role::tags && d_payload_key)
                add_item_tag(0, moved.offset, d_payload_key, pmt::from_long(long(length)));
        }
    }
}

int word_block::general_work(int noutput_items, gr_vector_int& available,
                             gr_vector_const_void_star& in, gr_vector_void_star& out)
{
    const int size = d_inputs[0].per_word;
    std::fill(d_needed.begin(), d_needed.end(), 1);
    if (drop_strays(available))
        return 0;
    extent next{};
    if (d_at.missing_words == 0 && d_at.surplus_samples == 0)
        next = next_extent(available[0]);
    if (d_at.missing_words > 0) {
        next = {0, true, true};
    } else if (d_at.surplus_samples > 0) {
        const int dropped = int(std::min<uint64_t>(d_at.surplus_samples, available[0]));
        d_at.surplus_samples -= dropped;
        consume(0, dropped);
        return 0;
    }
    const bool is_short = next.samples < size;
    if (is_short && !next.closed) {
        d_needed[0] = next.samples + 1;
        return 0;
    }

    int words = is_short ? 1 : std::min(next.samples / size, noutput_items / output_multiple());
    const auto items = [&](size_t i) {
        return is_short && d_inputs[i].per_sample ? next.samples : d_inputs[i].per_word;
    };
    for (size_t i = 1; i < in.size(); ++i) {
        if (items(i) == 0)
            continue;
        if (available[i] < items(i)) {
            d_needed[i] = items(i);
            return 0;
        }
        words = std::min(words, available[i] / items(i));
    }

    if (!d_at.is_open && next.samples > 0)
        open_stretch();
    const bool is_lead = d_at.lead_left > 0;
    if (is_lead)
        words = std::min(words, d_at.lead_left);

    d_padded_in.clear();
    for (size_t i = 0; is_short && i < in.size(); ++i) {
        std::vector<char>& word = d_padded[i];
        const auto* bytes = static_cast<const char*>(in[i]);
        std::fill(std::copy_n(bytes, items(i) * d_inputs[i].item_size, word.begin()), word.end(),
                  0);
        d_padded_in.push_back(word.data());
    }
    run ready{is_short ? d_padded_in : in, out, words, words * items(0),
              is_short && next.cut_short};
    ready.words = words = settle(ready);
    ready.samples = words * items(0);
    carry_tags(ready.samples, out.size());
    process(ready);
    d_at.words_done += words;
    d_at.missing_words -= d_at.missing_words > 0 ? words : 0;
    d_at.is_closing &= d_at.missing_words > 0;
    d_at.lead_left -= is_lead ? words : 0;
    if (ready.samples > 0 && nitems_read(0) + ready.samples == d_at.packet_end)
        close_stretch();

    for (size_t i = 0; i < in.size(); ++i)
        consume(int(i), words * items(i));
    const int given = is_lead ? 0 : words;
    const bool ends_packet = given > 0 && words_written() + given == d_at.packet_words_end;
    const int cut = ends_packet ? d_at.padding : 0;
    d_at.trimmed += cut;
    for (size_t i = 0; i < out.size(); ++i)
        produce(int(i), given * d_outputs[i].per_word - (i == 0 ? cut : 0));
    return WORK_CALLED_PRODUCE;
}

} // namespace gr::dftcodes::blocks
