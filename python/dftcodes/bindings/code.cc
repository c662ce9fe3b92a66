#include "bindings.h"

#include <gnuradio/dftcodes/code.h>

using namespace gr::dftcodes;

namespace {

template <class T>
flat<T> encode(const code& self, const flat<T>& message)
{
    const size_t words = words_in(message, self.k());
    flat<T> out(words * self.n());
    release_gil_for([&] { self.encode(message.data(), words, out.mutable_data()); });
    return out;
}

template <class T>
flat<std::complex<double>> syndrome(const code& self, const flat<T>& word, int extra)
{
    const size_t words = words_in(word, self.n());
    flat<std::complex<double>> out(words * (self.n() - self.k() + std::clamp(extra, 0, self.k())));
    release_gil_for([&] { self.syndrome(word.data(), words, extra, out.mutable_data()); });
    return out;
}

} // namespace

void bind_code(py::module_& module)
{
    py::class_<code, std::shared_ptr<code>> bound(module, "NativeCode");
    bound
        .def(py::init<int, int, const std::string&, const code::parity_choice&, int,
                      const code::systematic_choice&, const std::string&>())
        .def_property_readonly("n", &code::n)
        .def_property_readonly("k", &code::k)
        .def_property_readonly("evenly_spaced", &code::evenly_spaced,
                               "Whether the parity frequencies suit the papers' locators.")
        .def_property_readonly("transform", &code::transform, "'dft', 'dct' or 'dst'.")
        .def("_is_complex", &code::is_complex)
        .def("_parity_frequencies", &code::parity_frequencies)
        .def("_systematic_positions", &code::systematic_positions)
        .def("_generator",
             [](const code& self) {
                 return flat<std::complex<double>>({self.n(), self.k()}, self.generator().data());
             })
        .def("_syndrome", &syndrome<double>, "word"_a.noconvert(), "extra"_a)
        .def("_syndrome", &syndrome<std::complex<double>>, "word"_a.noconvert(), "extra"_a);
    for_each_sample_type([&](auto sample) {
        bound.def("_encode", &encode<decltype(sample)>, "message"_a.noconvert());
    });
}
