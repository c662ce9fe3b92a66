#include "receive_chain.h"

#include "core/numeric/quantile.h"

#include <utility>

namespace gr::dftcodes::modem {
namespace {

constexpr size_t max_formats = 256;
// Of the decoder over one frame: with the pilots, without a weak tone, and with a finer gain.
constexpr int max_passes = 3;
constexpr double status_seconds = 0.25;
const std::array<float, max_capacity> zeros{};

const link_tuning& checked(const link_tuning& tuning)
{
    tuning.check();
    return tuning;
}

delivery silence_of(int count) { return {delivery::silence, count, zeros.data(), zeros.data()}; }

} // namespace

receive_chain::receive_chain(const link_tuning& tuning, bool also_uncorrected)
    : d_symbol_rate(checked(tuning).symbol_rate), d_finder(tuning),
      d_decoder(frame_decoder::correction::full)
{
    if (also_uncorrected)
        d_uncorrected.emplace(frame_decoder::correction::none);
    d_reception.formats.reserve(max_formats);
}

void receive_chain::restart()
{
    d_finder.restart();
    d_timeline.restart();
    d_decoder.restart();
    if (d_uncorrected)
        d_uncorrected->restart();
    d_reception = {};
    d_reception.formats.reserve(max_formats);
    d_now = {};
}

int receive_chain::missing_channels() const
{
    const uint64_t channels = d_now.stream ? d_now.stream->channels : 1;
    return int((channels - (d_reception.samples - d_now.stream_start) % channels) % channels);
}

void receive_chain::realign_channels()
{
    d_now.to_skip += missing_channels();
    d_now.stream_start = d_reception.samples;
}

void receive_chain::admit(const demodulated_frame& frame)
{
    d_now.noises[d_now.noise_count++ % d_now.noises.size()] = frame.noise;
    auto sorted = d_now.noises;
    const int count = int(std::min<uint64_t>(d_now.noise_count, sorted.size()));
    d_reception.snr_db = d_reception.heard_snr_db =
        -10 * std::log10(core::quantile(sorted.data(), count, 0.5));
    d_reception.carrier_offset =
        (frame.place.is_inverted ? -1 : 1) * frame.place.frequency * d_symbol_rate;
    d_reception.locked = !frame.header.is_last();
    d_now.latest_frame_time = frame.place.start;
    d_now.latest_status_time = d_finder.heard().now();
    if (const auto placed = d_timeline.place(frame)) {
        d_now.starts_stream = placed->starts_stream;
        d_now.frames_to_fill = placed->lost_frames;
        d_now.frame_waits = true;
        d_reception.ended = false;
        d_now.filled_frames += placed->lost_frames;
    }
    d_reception.lost_frames = d_now.filled_frames;
}

void receive_chain::start_stream(const header& first)
{
    const int64_t missed = d_source.start(first);
    if (d_uncorrected)
        d_uncorrected_source.start(first);
    const long channels = first.stream.channels;
    if (!d_now.stream)
        d_reception.joined_late = first.counter > 0;
    if (!(d_now.stream == first.stream) && d_reception.formats.size() < max_formats)
        d_reception.formats.emplace_back(d_reception.samples, first.stream);
    d_now.stream = first.stream;
    d_now.stream_start = d_reception.samples;
    d_now.to_skip = int(missed < 0 ? -missed : (channels - missed % channels) % channels);
    d_now.starts_stream = false;
}

//! Gives a status when the lock has just gone, and then at intervals.
std::optional<delivery> receive_chain::note_absence()
{
    const double now = d_finder.heard().now();
    if (d_reception.frames > 0 && !d_reception.ended) {
        const auto overdue = int64_t((now - d_now.latest_frame_time) / frame_symbols) - 1;
        d_reception.lost_frames = d_now.filled_frames + std::max<int64_t>(overdue, 0);
        d_reception.snr_db = dftcodes::reception::no_signal_db;
    }
    if (const auto& newer = d_finder.heard().newer_format(); newer && !d_reception.not_understood)
        d_reception.not_understood = newer->first == header::verdict::newer_version
                                         ? "frames of version " + std::to_string(newer->second)
                                         : "frames of an unknown mode or encoding";
    if (!std::exchange(d_reception.locked, false) &&
        now - d_now.latest_status_time < status_seconds * d_symbol_rate)
        return {};
    d_now.latest_status_time = now;
    return delivery{};
}

delivery receive_chain::decode_frame()
{
    const demodulated_frame& frame = d_finder.heard().frame();
    bool is_reliable = d_decoder.decode(frame);
    for (int pass = 1; pass < max_passes && d_decoder.gives_pilots(frame) &&
                       d_finder.heard().refine(d_decoder.payload());
         ++pass)
        is_reliable = d_decoder.decode(frame);
    delivery piece{delivery::frame, frame.header.samples(), d_source.samples(), d_source.samples()};
    piece.reliable =
        d_source.decode(frame.header, d_decoder.message(), frame.is_guessed, is_reliable);
    piece.errors = d_decoder.errors();
    piece.heard = &frame;
    if (d_uncorrected) {
        is_reliable = d_uncorrected->decode(frame);
        piece.uncorrected_reliable = d_uncorrected_source.decode(
            frame.header, d_uncorrected->message(), frame.is_guessed, is_reliable);
        piece.uncorrected = d_uncorrected_source.samples();
        d_reception.doubtful_uncorrected_frames += !piece.uncorrected_reliable;
    }
    ++d_reception.frames;
    d_reception.doubtful_frames += !piece.reliable;
    d_reception.counter = frame.header.counter;
    d_reception.ended = frame.header.is_last();
    d_now.frame_waits = false;
    return piece;
}

delivery receive_chain::fill_frame(const header& lost)
{
    d_source.fill(lost);
    if (d_uncorrected)
        d_uncorrected_source.fill(lost);
    return {delivery::silence, lost.samples(), d_source.samples(),
            (d_uncorrected ? d_uncorrected_source : d_source).samples()};
}

delivery receive_chain::counted(delivery piece)
{
    const int skipped = std::min(piece.count, d_now.to_skip);
    d_now.to_skip -= skipped;
    piece.count -= skipped;
    piece.samples += skipped;
    piece.uncorrected += skipped;
    d_reception.samples += piece.count;
    return piece;
}

std::optional<delivery> receive_chain::next()
{
    while (!d_now.frame_waits) {
        const synchronizer::event event = d_finder.next();
        if (event == synchronizer::event::frame) {
            admit(d_finder.heard().frame());
        } else if (event == synchronizer::event::none_found) {
            if (const auto status = note_absence())
                return status;
        } else if (d_finder.has_finished() && missing_channels() > 0) {
            return counted(silence_of(missing_channels()));
        } else {
            return {};
        }
    }
    const header& heard = d_finder.heard().frame().header;
    if (d_now.starts_stream && missing_channels() > 0)
        return counted(silence_of(missing_channels()));
    if (d_now.starts_stream)
        start_stream(heard.after(-int(d_now.frames_to_fill)));
    if (d_now.frames_to_fill == 0)
        return counted(decode_frame());
    return counted(fill_frame(heard.after(-int(d_now.frames_to_fill--))));
}

} // namespace gr::dftcodes::modem
