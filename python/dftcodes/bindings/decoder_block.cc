#include "decoder.h"

#include <gnuradio/dftcodes/decoder_block.h>

using namespace gr::dftcodes;

template <class Block>
static void bind_decoder_class(py::module_& module, const char* name)
{
    using key = const std::string&;
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>> bound(
        module, name, py::multiple_inheritance(),
        "Turns each word of n samples into its k message samples, without the impulses.");
    bind_decoder_options<key, key, key, bool, bool, key>(
        bound,
        [](code::sptr code, const decoder_options& options, key length, key start, key erasure,
           bool mask, bool noise_scale, key payload) {
            return Block::make(code, options, {length, start, payload}, erasure,
                               {mask, noise_scale});
        },
        "length_tag"_a = word_tags{}.length, "start_tag"_a = word_tags{}.start,
        "erasure_tag"_a = "erasure", "mask"_a = false, "noise_scale"_a = false,
        "payload_tag"_a = "");
}

void bind_decoder_block(py::module_& module)
{
    bind_decoder_class<decoder_ff>(module, "decoder_ff");
    bind_decoder_class<decoder_cc>(module, "decoder_cc");
}
