#include "bindings.h"

#include <gnuradio/dftcodes/binning.h>

using namespace gr::dftcodes;

//! Binds a member that maps each word of `size_in` items to `size_out` items.
template <class In, class Out, class Member>
static auto word_by_word(Member member, int (binning::*size_in)() const,
                         int (binning::*size_out)() const)
{
    return [=](binning& self, const flat<In>& in) {
        const size_t words = words_in(in, (self.*size_in)());
        flat<Out> out(words * (self.*size_out)());
        release_gil_for([&] { (self.*member)(in.data(), words, out.mutable_data()); });
        return out;
    };
}

void bind_binning(py::module_& module)
{
    const auto source = &binning::source_length, sent = &binning::sent_length,
               packed = &binning::packed_length;
    py::class_<binning, binning::sptr>(module, "Binning")
        .def(py::init([](std::shared_ptr<code> shared, const std::string& scheme, int bits,
                         double step, const std::vector<int>& punctured) {
            return std::make_shared<binning>(shared,
                                             binning_options{scheme, bits, step, punctured});
        }))
        .def_property_readonly("source_length", source)
        .def_property_readonly("sent_length", sent)
        .def_property_readonly("packed_length", packed)
        .def_property_readonly("sent_bits", &binning::sent_bits)
        .def_property("overloads", &binning::overloads, &binning::set_overloads)
        .def("encode", word_by_word<double, double>(&binning::encode, source, sent))
        .def("pack", word_by_word<double, uint8_t>(&binning::pack, sent, packed))
        .def("unpack", word_by_word<uint8_t, double>(&binning::unpack, packed, sent));
}
