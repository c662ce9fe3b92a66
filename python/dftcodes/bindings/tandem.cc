#include "tandem.h"

using namespace gr::dftcodes;
using complex_array = flat<std::complex<double>>;

static complex_array encode_columns(std::shared_ptr<tandem_code> code, const complex_array& padded)
{
    const size_t count = words_in(padded, code->k());
    complex_array columns(count * code->n());
    release_gil_for([&, out = columns.mutable_data()] {
        tandem_encoder encoder(code);
        for (size_t c = 0; c < count; ++c)
            encoder.encode(padded.data() + c * code->k(), out + c * code->n());
    });
    return columns;
}

//! Runs a whole stream and its flush through a fresh decoder.
static py::tuple decode_columns(tandem_decoder& self, const tandem_code& code,
                                const complex_array& columns,
                                const std::optional<flat<uint8_t>>& erased)
{
    const size_t n = code.n(), k = code.k(), count = words_in(columns, n),
                 steps = count + self.look_ahead();
    const uint8_t* mask = data_of(erased, columns.size());
    complex_array samples(steps * k), repaired(steps * n);
    flat<uint8_t> reliable(steps);
    flat<float> predicted(steps * n);
    const tandem_output all{samples.mutable_data(), reliable.mutable_data(),
                            repaired.mutable_data(), predicted.mutable_data()};
    release_gil_for([&] {
        for (size_t c = 0; c < steps; ++c) {
            const tandem_output step{all.samples + c * k, all.reliable + c, all.column + c * n,
                                     all.predicted_error + c * n};
            c < count ? self.decode(columns.data() + c * n, mask ? mask + c * n : nullptr, step)
                      : self.flush(step);
        }
    });
    return py::make_tuple(samples, reliable, repaired, predicted);
}

void bind_tandem(py::module_& module)
{
    py::class_<tandem_code, std::shared_ptr<tandem_code>>(module, "NativeTandemCode")
        .def(py::init<int, int, int, std::vector<double>>())
        .def_property_readonly("n", &tandem_code::n)
        .def_property_readonly("bands", &tandem_code::bands)
        .def_property_readonly("k", &tandem_code::k)
        .def("_prototype", &tandem_code::prototype)
        .def("_columns_for", &tandem_code::columns_for)
        .def("_encode", &encode_columns);
    py::class_<tandem_decoder> bound(module, "TandemDecoder");
    bind_tandem_options<>(bound, [](tandem_code::sptr code, const tandem_options& options) {
        return new tandem_decoder(code, options);
    });
    bound.def("decode", &decode_columns);
}
