#include "decoder.h"

using namespace gr::dftcodes;

namespace {

using cplx = std::complex<double>;

template <class T>
py::tuple decode(decoder& self, const flat<T>& received, const std::optional<flat<uint8_t>>& erased,
                 const std::optional<flat<cplx>>& extra,
                 const std::optional<flat<float>>& noise_scale, int threads)
{
    const size_t size = received.size(), words = words_in(received, self.code()->n());
    flat<T> message(words * self.code()->k()), errors(size);
    flat<int32_t> count(words);
    flat<uint8_t> reliable(words);
    flat<float> predicted(size);
    decoder_buffers<T> buffers{
        received.data(),         data_of(erased, size),   data_of(extra, words * self.extra()),
        message.mutable_data(),  errors.mutable_data(),   count.mutable_data(),
        reliable.mutable_data(), predicted.mutable_data()};
    buffers.noise_scale = data_of(noise_scale, size);
    release_gil_for([&] { self.decode(buffers, words, threads); });
    return py::make_tuple(message, errors, count, reliable, predicted);
}

flat<int32_t> locate(decoder& self, const flat<cplx>& syndromes, int count, int threads)
{
    const int n = self.code()->n();
    const size_t words = words_in(syndromes, n - self.code()->k() + self.extra());
    flat<int32_t> positions(words * std::clamp(count, 0, n));
    release_gil_for(
        [&] { self.locate(syndromes.data(), words, count, positions.mutable_data(), threads); });
    return positions;
}

} // namespace

void bind_decoder(py::module_& module)
{
    module.def("decoder_methods", &decoder_methods, "The names that a decoder's method takes.");

    py::class_<statistics>(module, "Statistics", "What a decoder believes about its input.")
        .def(py::init<double, double, double>(), "noise_variance"_a, "impulse_variance"_a,
             "impulse_rate"_a)
        .def("__reduce__",
             [](const statistics& self) {
                 return py::make_tuple(
                     py::type::of<statistics>(),
                     py::make_tuple(self.noise_variance, self.impulse_variance, self.impulse_rate));
             })
        .def_readonly("noise_variance", &statistics::noise_variance)
        .def_readonly("impulse_variance", &statistics::impulse_variance)
        .def_readonly("impulse_rate", &statistics::impulse_rate)
        .def("__repr__", [](const statistics& self) {
            return py::str("Statistics(noise_variance={:g}, impulse_variance={:g}, "
                           "impulse_rate={:g})")
                .format(self.noise_variance, self.impulse_variance, self.impulse_rate);
        });

    py::class_<decoder> bound(module, "NativeDecoder");
    bind_decoder_options<>(bound, [](code::sptr code, const decoder_options& options) {
        return new decoder(code, options);
    });
    bound.def("locate", &locate).def("unit_threshold", &decoder::unit_threshold, without_gil());
    bind_state(bound);
    for_each_sample_type([&](auto sample) {
        bound.def("decode", &decode<decltype(sample)>, "received"_a.noconvert(), "erased"_a,
                  "extra"_a, "noise_scale"_a, "threads"_a);
    });
}
