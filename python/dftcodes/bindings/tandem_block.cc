#include "tandem.h"

#include <gnuradio/dftcodes/tandem_block.h>

using namespace gr::dftcodes;

template <class T>
static void bind_tandem_classes(py::module_& module, const char* encoder_name,
                                const char* decoder_name)
{
    using encoder = tandem_encoder_block<T>;
    using decoder = tandem_decoder_block<T>;
    using key = const std::string&;
    py::class_<encoder, gr::block, gr::basic_block, std::shared_ptr<encoder>>(
        module, encoder_name, py::multiple_inheritance(),
        "Turns each k samples into a column of n.")
        .def(py::init([](std::shared_ptr<tandem_code> code, key length, key start, key payload) {
                 return encoder::make(code, {length, start, payload});
             }),
             "code"_a, py::kw_only(), "length_tag"_a = word_tags{}.length,
             "start_tag"_a = word_tags{}.start, "payload_tag"_a = "");
    py::class_<decoder, gr::block, gr::basic_block, std::shared_ptr<decoder>> bound(
        module, decoder_name, py::multiple_inheritance(),
        "Repairs columns, and gives the source delay() samples late, but packets on time.");
    bind_tandem_options<key, key, key>(
        bound,
        [](tandem_code::sptr code, const tandem_options& options, key length, key start,
           key payload) { return decoder::make(code, options, {length, start, payload}); },
        "length_tag"_a = word_tags{}.length, "start_tag"_a = word_tags{}.start,
        "payload_tag"_a = "");
}

void bind_tandem_block(py::module_& module)
{
    bind_tandem_classes<float>(module, "tandem_encoder_fc", "tandem_decoder_cf");
    bind_tandem_classes<gr_complex>(module, "tandem_encoder_cc", "tandem_decoder_cc");
}
