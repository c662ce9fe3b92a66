#include "channel.h"

using namespace gr::dftcodes;

namespace {

template <class T>
py::tuple transmit(impulsive_channel& self, const flat<T>& in)
{
    flat<T> out(in.size());
    flat<uint8_t> marks(in.size());
    release_gil_for(
        [&] { self.transmit(in.data(), in.size(), out.mutable_data(), marks.mutable_data()); });
    return py::make_tuple(out, marks);
}

} // namespace

void bind_channel(py::module_& module)
{
    py::class_<impulsive_channel> bound(module, "NativeChannel");
    bind_channel_options(
        bound, [](const channel_options& options) { return new impulsive_channel(options); });
    bind_state(bound);
    for_each_sample_type([&](auto sample) {
        bound.def("_transmit", &transmit<decltype(sample)>, "samples"_a.noconvert());
    });
}
