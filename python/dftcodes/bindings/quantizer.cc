#include "bindings.h"

#include <gnuradio/dftcodes/quantizer.h>

using namespace gr::dftcodes;

namespace {

template <class T>
flat<T> quantize(quantizer& self, const flat<T>& in)
{
    flat<T> out(in.size());
    release_gil_for([&] { self.quantize<T>(in.data(), in.size(), out.mutable_data(), nullptr); });
    return out;
}

template <class T>
flat<int32_t> indices(quantizer& self, const flat<T>& in)
{
    flat<int32_t> out(in.size());
    release_gil_for([&] { self.quantize<T>(in.data(), in.size(), nullptr, out.mutable_data()); });
    return out;
}

flat<double> values(const quantizer& self, const flat<int32_t>& in)
{
    flat<double> out(in.size());
    release_gil_for([&] { self.values(in.data(), in.size(), out.mutable_data()); });
    return out;
}

} // namespace

void bind_quantizer(py::module_& module)
{
    py::class_<quantizer>(module, "NativeQuantizer")
        .def(py::init<int, double>())
        .def_property_readonly("bits", &quantizer::bits)
        .def_property_readonly("step", &quantizer::step)
        .def_property_readonly("overloads", &quantizer::overloads)
        .def("_restore", &quantizer::set_overloads)
        .def("_quantize", &quantize<float>, "parts"_a.noconvert())
        .def("_quantize", &quantize<double>, "parts"_a.noconvert())
        .def("_indices", &indices<float>, "parts"_a.noconvert())
        .def("_indices", &indices<double>, "parts"_a.noconvert())
        .def("_values", &values);
}
