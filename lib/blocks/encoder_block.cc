#include <gnuradio/dftcodes/encoder_block.h>

#include "word_block.h"

namespace gr::dftcodes {
namespace {

using namespace blocks;

template <class T>
class encoder_impl : public encoder_block<T>, public word_block
{
public:
    static std::vector<port> inputs(const code& code) { return {{sizeof(T), code.k()}}; }

    static std::vector<port> outputs(const code& code, int extra)
    {
        if (extra < 0 || extra > code.k())
            throw std::invalid_argument(
                "extra must be between 0 and k = " + std::to_string(code.k()) + ", not " +
                std::to_string(extra));
        std::vector<port> ports = {{sizeof(T), code.n()}};
        if (extra > 0)
            ports.push_back({sizeof(gr_complex), extra});
        return ports;
    }

    encoder_impl(code::sptr code, int extra, const word_tags& tags)
        : gr::block(suffixed<T>("encoder"), signature(inputs(*code), 1),
                    signature(outputs(*code, extra), 1)),
          word_block(inputs(*code), outputs(*code, extra), tags), d_code(code), d_extra(extra),
          d_word(code->n()), d_syndrome(code->n() - code->k() + extra)
    {
        tag_payloads();
    }

private:
    void process(const run& words) override
    {
        const int n = d_code->n();
        T* codewords = static_cast<T*>(words.out[0]);
        d_code->encode(static_cast<const T*>(words.in[0]), words.words, codewords);
        for (int w = 0; words.out.size() > 1 && w < words.words; ++w) {
            std::copy_n(codewords + w * n, n, d_word.begin());
            d_code->syndrome(d_word.data(), 1, d_extra, d_syndrome.data());
            std::transform(d_syndrome.end() - d_extra, d_syndrome.end(),
                           static_cast<gr_complex*>(words.out[1]) + w * d_extra,
                           [](auto sample) { return gr_complex(sample); });
        }
    }

    code::sptr d_code;
    int d_extra;
    std::vector<std::conditional_t<std::is_same_v<T, float>, double, gr_complexd>> d_word;
    std::vector<gr_complexd> d_syndrome;
};

} // namespace

template <class T>
typename encoder_block<T>::sptr encoder_block<T>::make(code::sptr code, int extra,
                                                       const word_tags& tags)
{
    return gnuradio::make_block_sptr<encoder_impl<T>>(checked(code, !std::is_same_v<T, float>),
                                                      extra, tags);
}

template class encoder_block<float>;
template class encoder_block<gr_complex>;

} // namespace gr::dftcodes
