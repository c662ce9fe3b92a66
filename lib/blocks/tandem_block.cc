#include <gnuradio/dftcodes/tandem_block.h>

#include "word_block.h"

namespace gr::dftcodes {
namespace {

using namespace blocks;

const tandem_code& present(const tandem_code::sptr& code)
{
    if (!code)
        throw std::invalid_argument("this block needs a tandem code");
    return *code;
}

//! Those that the filter's tail adds to a packet.
int tail_columns(const tandem_code& code) { return int(code.columns_for(code.k())) - 1; }

template <class T>
class tandem_encoder_impl : public tandem_encoder_block<T>, public word_block
{
public:
    tandem_encoder_impl(tandem_code::sptr code, const word_tags& tags)
        : gr::block("tandem_encoder", signature({{sizeof(T), 1}}, 1),
                    signature({{sizeof(gr_complex), 1}}, 1)),
          word_block({{sizeof(T), present(code).k()}}, {{sizeof(gr_complex), present(code).n()}},
                     tags),
          d_code(code), d_encoder(code), d_samples(code->k()), d_column(code->n())
    {
        set_packet_margins(0, tail_columns(*code));
        tag_payloads();
    }

private:
    void begin_stretch() override
    {
        d_encoder.restart();
        d_columns = 0;
    }

    void process(const run& words) override
    {
        const auto* in = static_cast<const T*>(words.in[0]);
        auto* out = static_cast<gr_complex*>(words.out[0]);
        for (int w = 0; w < words.words; ++w, in += d_samples.size()) {
            std::copy_n(in, d_samples.size(), d_samples.begin());
            d_encoder.encode(d_samples.data(), d_column.data());
            out = std::copy(d_column.begin(), d_column.end(), out);
        }
        d_length = d_columns * d_samples.size() + words.samples;
        d_columns += words.words;
    }

    uint64_t closing_words() override { return d_code->columns_for(d_length) - d_columns; }

    tandem_code::sptr d_code;
    tandem_encoder d_encoder;
    std::vector<gr_complexd> d_samples, d_column;
    uint64_t d_length = 0; //!< of this stretch
    uint64_t d_columns = 0;
};

template <class T>
class tandem_decoder_impl : public tandem_decoder_block<T>, public word_block
{
public:
    static std::vector<port> inputs(const tandem_code& code)
    {
        return {{sizeof(gr_complex), code.n()}, {1, code.n()}};
    }
    static std::vector<port> outputs(const tandem_code& code)
    {
        return {{sizeof(T), code.k()}, {1, 1}};
    }

    tandem_decoder_impl(tandem_code::sptr code, const tandem_options& options,
                        const word_tags& tags)
        : gr::block("tandem_decoder", signature(inputs(present(code)), 1),
                    signature(outputs(present(code)), 1)),
          word_block(inputs(*code), outputs(*code), tags), d_decoder(code, options), d_k(code->k()),
          d_samples(2 * d_k), d_column(code->n())
    {
        delay_tags(d_decoder.delay());
        trim_to_payloads();
        keep_in_step(code->bands()); // the bands' phases repeat after that many columns
        const int lead = d_decoder.look_ahead() + tail_columns(*code);
        set_packet_margins(lead, d_decoder.look_ahead());
        d_packet_lag = lead * d_k - d_decoder.delay();
    }

    int delay() const override { return d_decoder.delay(); }

private:
    void begin_run() override
    {
        word_block::begin_run();
        d_decoder.reset();
    }

    void begin_stretch() override { d_decoder.restart(); }

    void process(const run& words) override
    {
        const int lag = in_packet() ? d_packet_lag : 0;
        const int n = int(d_column.size());
        const auto* mask = words.in.size() > 1 ? static_cast<const uint8_t*>(words.in[1]) : nullptr;
        auto* flags = words.out.size() > 1 ? static_cast<uint8_t*>(words.out[1]) : nullptr;
        auto* out = static_cast<T*>(words.out[0]);
        for (int w = 0; w < words.words; ++w) {
            std::copy_n(static_cast<const gr_complex*>(words.in[0]) + w * n, n, d_column.begin());
            // A column cut short by a tag may be out of step, and is best taken as lost.
            std::fill(d_column.begin() + (words.cut_short ? 0 : std::min(n, words.samples)),
                      d_column.end(), NAN);
            std::copy_n(&d_samples[d_k], d_k, d_samples.begin());
            const bool was_reliable = d_reliable;
            const tandem_output step{&d_samples[d_k], &d_reliable};
            if (words.samples == 0)
                d_decoder.flush(step);
            else
                d_decoder.decode(d_column.data(), mask ? mask + w * n : nullptr, step);
            if (flags)
                flags[w] = d_reliable && (lag == 0 || was_reliable);
            for (int i = 0; i < d_k; ++i) {
                const gr_complexd sample = d_samples[d_k - lag + i];
                if constexpr (std::is_same_v<T, float>)
                    *out++ = float(sample.real());
                else
                    *out++ = gr_complex(sample);
            }
        }
    }

    uint64_t closing_words() override { return d_decoder.look_ahead(); }

    tandem_decoder d_decoder;
    int d_k;
    int d_packet_lag; //!< rounds the delay up to whole words, which a packet then drops
    std::vector<gr_complexd> d_samples; //!< of the latest two steps
    std::vector<gr_complexd> d_column;
    uint8_t d_reliable = true;
};

} // namespace

template <class T>
typename tandem_encoder_block<T>::sptr tandem_encoder_block<T>::make(tandem_code::sptr code,
                                                                     const word_tags& tags)
{
    return gnuradio::make_block_sptr<tandem_encoder_impl<T>>(code, tags);
}

template <class T>
typename tandem_decoder_block<T>::sptr tandem_decoder_block<T>::make(tandem_code::sptr code,
                                                                     const tandem_options& options,
                                                                     const word_tags& tags)
{
    return gnuradio::make_block_sptr<tandem_decoder_impl<T>>(code, options, tags);
}

template class tandem_encoder_block<float>;
template class tandem_encoder_block<gr_complex>;
template class tandem_decoder_block<float>;
template class tandem_decoder_block<gr_complex>;

} // namespace gr::dftcodes
