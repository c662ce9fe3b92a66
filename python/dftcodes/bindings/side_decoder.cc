#include "bindings.h"

#include <gnuradio/dftcodes/side_decoder.h>

using namespace gr::dftcodes;

//! With `source`, the decoder may ask it for extra samples.
static py::tuple decode_with_side(side_decoder& self, const flat<double>& sent,
                                  const flat<double>& side,
                                  const std::optional<flat<uint8_t>>& erased,
                                  const std::optional<flat<double>>& source)
{
    const size_t words = words_in(sent, self.binning()->sent_length());
    const size_t size = words * self.binning()->source_length();
    flat<double> estimate(size), errors(size);
    flat<int32_t> count(words), bits(words);
    flat<uint8_t> reliable(words), doubtful(words);
    flat<float> predicted(size);
    const side_buffers buffers{sent.data(),
                               data_of(std::optional(side), size),
                               data_of(erased, size),
                               estimate.mutable_data(),
                               errors.mutable_data(),
                               count.mutable_data(),
                               reliable.mutable_data(),
                               doubtful.mutable_data(),
                               predicted.mutable_data()};
    const double* asked = data_of(source, size);
    std::fill_n(bits.mutable_data(), words, 0);
    release_gil_for([&] {
        asked ? self.exchange(buffers, asked, words, bits.mutable_data())
              : self.decode(buffers, words);
    });
    return py::make_tuple(estimate, errors, count, reliable, predicted, bits);
}

void bind_side_decoder(py::module_& module)
{
    using statistic = std::optional<double>;
    py::class_<decoder_options>(module, "DecoderOptions")
        .def(py::init<std::string, statistic, statistic, statistic, std::string, double>());
    py::class_<side_options>(module, "SideOptions").def(py::init<statistic, int>());
    py::class_<side_decoder> bound(module, "SideDecoder");
    bind_state(bound);
    bound.def(py::init<binning::sptr, const decoder_options&, const side_options&>())
        .def("decode", &decode_with_side)
        .def("statistics", &side_decoder::statistics, without_gil())
        .def("threshold", &side_decoder::threshold, without_gil());
}
