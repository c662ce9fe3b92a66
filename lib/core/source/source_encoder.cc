#include "source_encoder.h"

#include "core/numeric/checks.h"

namespace gr::dftcodes::modem {

source_encoder::source_encoder(const stream_format& stream, double symbol_rate)
    : d_header{stream}, d_symbol_rate(source::decimal_rate::nearest(symbol_rate)),
      d_shape(stream.sample_rate, stream.channels, d_symbol_rate, frame_symbols, max_capacity)
{
}

void source_encoder::check(const frame_mode& mode) const
{
    if (!mode.is_adaptive() || d_shape.is_within_limits())
        return;
    const stream_format& stream = d_header.stream;
    const double most = std::min<double>(source::geometry::max_length,
                                         double(source::geometry::max_samples) / stream.channels);
    core::refuse(stream.sample_rate, " samples a second on ", stream.channels,
                 " channels need a symbol rate of at least ",
                 std::llround(1.0001 * frame_symbols * stream.sample_rate / most + 0.5),
                 " in this mode");
}

int64_t source_encoder::frames_for(const frame_mode& mode, int64_t samples) const
{
    if (!mode.is_adaptive())
        return samples / mode.capacity() + 1;
    const int lanes = d_shape.lanes();
    const int64_t needed = d_shape.frames_for((samples + lanes - 1) / lanes + d_shape.overlap());
    // A frame that is full has gone out before the end is known.
    return needed + (d_shape.start(needed) * lanes == samples);
}

void source_encoder::start(const frame_mode& mode)
{
    d_header = {d_header.stream, mode};
    d_taken = d_held = 0;
    d_owed.reset();
    d_has_ended = false;
    if (!mode.is_adaptive())
        return;
    d_header.symbol_rate = d_symbol_rate;
    if (!d_adaptive) {
        d_adaptive.emplace(d_shape, mode.message_shape());
        d_samples.resize(std::max(max_capacity, d_shape.lanes() * d_shape.longest()));
    }
    d_adaptive->restart();
}

int source_encoder::frame_size() const
{
    return mode().is_adaptive() ? d_shape.lanes() * d_shape.length(d_header.counter)
                                : mode().capacity();
}

int source_encoder::missing_channels() const
{
    const long channels = d_header.stream.channels;
    return int((channels - d_taken % channels) % channels);
}

int source_encoder::push(const float* samples, int count)
{
    // A slow source leaves frames empty. Its samples wait for the next that is not.
    const int size = frame_size() ? frame_size() : d_shape.lanes() * d_shape.longest();
    const int taken = std::min(count, size - d_held);
    if (samples)
        std::copy_n(samples, taken, &d_samples[d_held]);
    else
        std::fill_n(&d_samples[d_held], taken, 0);
    d_held += taken;
    d_taken += taken;
    return taken;
}

void source_encoder::end()
{
    const int lanes = d_shape.lanes();
    d_owed =
        mode().is_adaptive() ? ((d_held + lanes - 1) / lanes + d_shape.overlap()) * lanes : d_held;
}

header source_encoder::encode(sample* message)
{
    header said = d_header;
    const int size = frame_size();
    d_has_ended = d_owed && *d_owed <= size;
    if (mode().is_adaptive()) {
        std::fill(d_samples.begin() + std::min(d_held, size), d_samples.begin() + size, 0);
        const source::frame_summary summary =
            d_adaptive->encode(d_samples.data(), said.counter, mode().design_snr, message);
        said.gain = summary.gain;
        said.shape = summary.shape;
        said.ends = d_has_ended;
        said.count = d_has_ended ? *d_owed / d_shape.lanes() : 0;
    } else {
        said.gain = source::encode_plain(d_samples.data(), d_held, mode().message_shape(), message);
        said.count = d_held;
    }
    d_held = std::max(0, d_held - size);
    d_owed = d_owed && !d_has_ended ? std::optional(*d_owed - size) : std::nullopt;
    d_header.counter = (d_header.counter + 1) % counter_period;
    return said;
}

} // namespace gr::dftcodes::modem
