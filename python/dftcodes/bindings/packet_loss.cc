#include "packet_loss.h"

using namespace gr::dftcodes;

void bind_packet_loss(py::module_& module)
{
    py::class_<packet_loss> bound(module, "NativePacketLoss");
    bind_loss_options(bound,
                      [](const packet_loss_options& options) { return new packet_loss(options); });
    bind_state(bound);
    bound.def("_draw", [](packet_loss& self, size_t count) {
        flat<uint8_t> lost(count);
        release_gil_for([&] { self.draw(count, lost.mutable_data()); });
        return lost;
    });
}
