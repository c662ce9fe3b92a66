#include <gnuradio/dftcodes/decoder_block.h>

#include "word_block.h"

#include <cmath>
#include <utility>

namespace gr::dftcodes {
namespace {

using namespace blocks;

template <class T>
class decoder_impl : public decoder_block<T>, public word_block
{
public:
    static std::vector<port> inputs(const code& code, int extra, const decoder_inputs& wanted)
    {
        std::vector<port> ports = {{sizeof(T), code.n()}};
        if (extra > 0)
            ports.push_back({sizeof(gr_complex), std::min(extra, code.k()), false});
        if (wanted.mask || !wanted.noise_scale)
            ports.push_back({1, code.n()});
        if (wanted.noise_scale)
            ports.push_back({sizeof(float), code.n()});
        return ports;
    }

    static std::vector<port> outputs(const code& code)
    {
        return {{sizeof(T), code.k()},
                {sizeof(T), code.n()},
                {sizeof(int32_t), 1},
                {1, 1},
                {sizeof(float), code.n()}};
    }

    decoder_impl(code::sptr code, const decoder_options& options, const word_tags& tags,
                 const std::string& erasure_tag, const decoder_inputs& wanted)
        : gr::block(suffixed<T>("decoder"),
                    signature(inputs(*code, options.extra, wanted),
                              1 + (options.extra > 0) + wanted.mask + wanted.noise_scale),
                    signature(outputs(*code), 1)),
          word_block(inputs(*code, options.extra, wanted), outputs(*code), tags),
          d_decoder(code, options), d_n(code->n()), d_extra(options.extra),
          d_erasure_key(pmt::intern(erasure_tag)), d_erased(max_words() * d_n),
          d_extra_samples(max_words() * d_extra),
          d_scales(wanted.noise_scale ? max_words() * d_n : 0)
    {
        // A run of no words, so that a method that takes no scales is refused here.
        decoder_buffers<T> none;
        none.noise_scale = wanted.noise_scale ? d_scales.data() : nullptr;
        d_decoder.decode(none, 0);
        keep_in_step(1);
        trim_to_payloads();
    }

    dftcodes::statistics statistics() const override { return d_decoder.statistics(); }
    std::string problem() const override { return d_decoder.problem(); }
    void set_noise_variance(std::optional<double> v) override { d_decoder.set_noise_variance(v); }
    void set_impulse_variance(std::optional<double> v) override
    {
        d_decoder.set_impulse_variance(v);
    }
    void set_impulse_rate(std::optional<double> rate) override { d_decoder.set_impulse_rate(rate); }

private:
    void begin_run() override
    {
        word_block::begin_run();
        d_decoder.reset();
        d_has_warned = false;
    }

    void forget_position() override { d_tagged_end = d_carried_end = 0; }

    bool accept(const gr::tag_t& tag, int offset) override
    {
        if (tag.key != d_erasure_key)
            return true;
        const uint64_t length = std::max<uint64_t>(samples_in(tag.value), 1);
        erase(offset, offset + length);
        d_tagged_end = std::max(d_tagged_end, tag.offset + length);
        return false;
    }

    void erase(uint64_t first, uint64_t last)
    {
        last = std::min<uint64_t>(last, d_erased.size());
        if (first >= last)
            return;
        std::fill(d_erased.begin() + first, d_erased.begin() + last, 1);
        d_any_erased = true;
    }

    //! Joins the erasures of tags, padding and the mask input. Null if there are none.
    const uint8_t* erasures(const run& words)
    {
        const uint64_t first = this->nitems_read(0);
        if (d_carried_end > first)
            erase(0, d_carried_end - first);
        d_carried_end = d_tagged_end;
        erase(words.samples, words.words * d_n);

        const size_t mask_port = d_extra > 0 ? 2 : 1;
        const auto* mask = words.in.size() > mask_port + !d_scales.empty()
                               ? static_cast<const uint8_t*>(words.in[mask_port])
                               : nullptr;
        if (!d_any_erased)
            return mask;
        for (int i = 0; mask && i < words.samples; ++i)
            d_erased[i] |= mask[i];
        return d_erased.data();
    }

    //! Null without that input. A negative scale says nothing of its sample, so it erases it.
    const float* noise_scales(const run& words)
    {
        if (d_scales.empty())
            return nullptr;
        const auto* given = static_cast<const float*>(words.in.back());
        std::transform(given, given + words.words * d_n, d_scales.begin(),
                       [](float scale) { return scale < 0 ? INFINITY : scale; });
        return d_scales.data();
    }

    void warn_once()
    {
        if (d_has_warned)
            return;
        const std::string found = problem();
        d_has_warned = !found.empty();
        if (d_has_warned)
            this->d_logger->warn("{}", found);
    }

    void process(const run& words) override
    {
        const auto output = [&](size_t i) { return i < words.out.size() ? words.out[i] : nullptr; };
        if (d_extra > 0)
            std::copy_n(static_cast<const gr_complex*>(words.in[1]), words.words * d_extra,
                        d_extra_samples.begin());
        decoder_buffers<T> buffers{static_cast<const T*>(words.in[0]),
                                   erasures(words),
                                   d_extra_samples.data(),
                                   static_cast<T*>(output(0)),
                                   static_cast<T*>(output(1)),
                                   static_cast<int32_t*>(output(2)),
                                   static_cast<uint8_t*>(output(3)),
                                   static_cast<float*>(output(4))};
        buffers.noise_scale = noise_scales(words);
        d_decoder.decode(buffers, words.words);
        warn_once();
        // One shifted word is too little for the decoder to tell that it is wrong.
        if (words.cut_short && buffers.reliable)
            buffers.reliable[0] = false;
        if (std::exchange(d_any_erased, false))
            std::fill(d_erased.begin(), d_erased.end(), 0);
    }

    decoder d_decoder;
    int d_n;
    int d_extra;
    pmt::pmt_t d_erasure_key;
    std::vector<uint8_t> d_erased;
    bool d_any_erased = false;
    bool d_has_warned = false;
    uint64_t d_tagged_end = 0;  //!< of the erasures that tags have announced
    uint64_t d_carried_end = 0; //!< the same, before this run's tags
    std::vector<gr_complexd> d_extra_samples;
    std::vector<float> d_scales;
};

} // namespace

template <class T>
typename decoder_block<T>::sptr
decoder_block<T>::make(code::sptr code, const decoder_options& options, const word_tags& tags,
                       const std::string& erasure_tag, const decoder_inputs& inputs)
{
    return gnuradio::make_block_sptr<decoder_impl<T>>(checked(code, !std::is_same_v<T, float>),
                                                      options, tags, erasure_tag, inputs);
}

template class decoder_block<float>;
template class decoder_block<gr_complex>;

} // namespace gr::dftcodes
