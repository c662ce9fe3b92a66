#pragma once

#include "core/modem/acquire/frame_finder.h"
#include "core/source/source_decoder.h"
#include "frame_decoder.h"
#include "timeline.h"

namespace gr::dftcodes::modem {

//! One step of a receiver's output. Its pointers hold until the next.
struct delivery {
    enum kind_name {
        frame,
        silence, //!< for a lost frame, but for its overlap, or to complete the channels
        status   //!< no samples: time has passed without a frame
    };

    kind_name kind = status;
    int count = 0; //!< of samples
    const float* samples = nullptr;
    const float* uncorrected = nullptr;
    bool reliable = false;
    bool uncorrected_reliable = false;
    const demodulated_frame* heard = nullptr;
    const sample* errors = nullptr;
};

//! IQ in, samples out: tuner, synchronizer, timeline, decoders. It allocates only when an adaptive
//! stream starts, and to tell of a newer format.
class DFTCODES_API receive_chain
{
public:
    //! \throws std::invalid_argument with what to change
    receive_chain(const link_tuning& tuning, bool also_uncorrected);

    void restart();
    //! Samples that were given have been lost, so the next is to be of the first channel.
    void realign_channels();
    void set_offset(double hertz) { d_finder.set_offset(hertz); }

    //! Returns how many samples it took, which is some whenever `next` has run dry.
    int push(const sample* in, int count) { return d_finder.push(in, count); }
    void finish() { d_finder.finish(); }
    //! Empty if it needs more samples, or has finished.
    std::optional<delivery> next();

    const dftcodes::reception& reception() const { return d_reception; }

private:
    void admit(const demodulated_frame& frame);
    void start_stream(const header& first);
    std::optional<delivery> note_absence();
    delivery decode_frame();
    delivery fill_frame(const header& lost);
    delivery counted(delivery piece);
    int missing_channels() const;

    double d_symbol_rate;
    frame_finder d_finder;
    timeline d_timeline;
    frame_decoder d_decoder;
    std::optional<frame_decoder> d_uncorrected;
    source_decoder d_source, d_uncorrected_source;
    dftcodes::reception d_reception;

    struct progress {
        // What is owed for the admitted frame, in this order.
        bool starts_stream = false;
        uint32_t frames_to_fill = 0;
        bool frame_waits = false;

        std::optional<stream_format> stream;
        uint64_t stream_start = 0;
        int to_skip = 0;
        uint64_t filled_frames = 0;
        double latest_frame_time = 0, latest_status_time = 0;
        std::array<float, 50> noises; //!< of the latest frames
        uint64_t noise_count = 0;
    } d_now;
};

} // namespace gr::dftcodes::modem
