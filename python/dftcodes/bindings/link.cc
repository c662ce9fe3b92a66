#include "bindings.h"

#include "core/source/source_encoder.h"

#include <gnuradio/dftcodes/link.h>

using namespace gr::dftcodes;

void bind_link(py::module_& module)
{
    using text = const std::string&;
    py::class_<stream_format>(module, "NativeFormat")
        .def(py::init<long, long, text>(), "sample_rate"_a, "channels"_a, "encoding"_a)
        .def_readonly("sample_rate", &stream_format::sample_rate)
        .def_readonly("channels", &stream_format::channels)
        .def_readonly("encoding", &stream_format::encoding);
    py::class_<link_mode>(module, "LinkMode")
        .def(py::init<text, text, int, double>(), "name"_a, "modulation"_a, "bits"_a,
             "design_snr"_a = link_mode().design_snr);
    module.attr("DEFAULT_DESIGN_SNR") = link_mode().design_snr;
    module.def("frames_for", [](const stream_format& stream, const link_mode& mode,
                                double symbol_rate, int64_t samples) {
        const modem::source_encoder encoder(stream, symbol_rate);
        const modem::frame_mode chosen = modem::frame_mode::chosen(mode);
        encoder.check(chosen);
        return encoder.frames_for(chosen, samples);
    });
    py::class_<link_tuning>(module, "LinkTuning")
        .def(py::init<double, std::optional<double>, double>())
        .def("rate", &link_tuning::rate)
        .def("check", &link_tuning::check);
    py::class_<reception>(module, "NativeReception")
        .def_readonly("locked", &reception::locked)
        .def_readonly("counter", &reception::counter)
        .def_readonly("frames", &reception::frames)
        .def_readonly("lost_frames", &reception::lost_frames)
        .def_readonly("doubtful_frames", &reception::doubtful_frames)
        .def_readonly("doubtful_uncorrected_frames", &reception::doubtful_uncorrected_frames)
        .def_readonly("snr_db", &reception::snr_db)
        .def_readonly("heard_snr_db", &reception::heard_snr_db)
        .def_readonly("carrier_offset", &reception::carrier_offset)
        .def_readonly("joined_late", &reception::joined_late)
        .def_readonly("ended", &reception::ended)
        .def_readonly("samples", &reception::samples)
        .def_readonly("formats", &reception::formats)
        .def_readonly("not_understood", &reception::not_understood);
}
