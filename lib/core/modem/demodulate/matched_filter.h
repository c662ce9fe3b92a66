#pragma once

#include "core/modem/acquire/history.h"
#include "core/modem/frame/frame_place.h"
#include "core/numeric/polyphase.h"
#include "tones.h"

namespace gr::dftcodes::modem {

//! Cuts a frame out of the stream, cancels its tones, and reads it at the instants of its symbols.
class matched_filter
{
public:
    //! Symbols read before and after the frame, for the equalizer.
    static constexpr int lead = 20, trail = 4;
    //! How far a frame may be moved from where it was loaded, in symbols.
    static constexpr double slack = 2;

    explicit matched_filter(int oversampling);

    //! The time up to which `load` reads the stream.
    double end_of(const frame_place& place) const;
    //! Returns false if the stream is silent there.
    bool load(const history& samples, const frame_place& place);

    //! Reads all symbols. The result may be indexed from -lead to frame_symbols + trail - 1.
    const sample* read(const frame_place& place);
    //! The same for the frame's mirror image in the radio's band; null if that misses the signal.
    const sample* read_image();
    //! Those that `load` took out.
    const std::vector<tone>& tones() const { return d_tones.cancelled(); }
    //! What that one of them would have added to these symbols of those just read.
    void read_tone(int index, const std::vector<int>& slots, sample* out);
    void restore_tone(int index);
    //! A frequency in the samples, as it shows in the symbols that were just read.
    double in_symbols(double frequency) const
    {
        return (frequency * d_oversampling - d_place.frequency) * d_place.clock;
    }
    //! How fast the symbols `slot(i)` of those just read change with their instants.
    template <class Slot>
    void read_slopes(int count, Slot slot, sample* out) const
    {
        d_slope.read(d_mixed.data(), count, [&](int i) { return position_of(slot(i)); }, out);
    }

    int oversampling() const { return d_oversampling; }
    //! The samples that were just read, with the carrier taken off: at most `capacity`.
    const sample* mixed() const { return d_mixed.data(); }
    int capacity() const { return int(d_mixed.size()); }
    //! Where a symbol lies in them.
    double position_of(int symbol) const
    {
        return std::clamp<double>(d_place.time_of(symbol) * d_oversampling - double(d_first),
                                  d_filter.reach(), d_count - 1 - d_filter.reach());
    }

private:
    int d_oversampling;
    core::polyphase_filter d_filter, d_slope;
    core::oscillator d_oscillator;
    std::vector<sample> d_segment, d_mixed, d_scratch;
    tone_canceller d_tones;
    int64_t d_first = 0;
    int d_count = 0;
    frame_place d_place;
    bool d_is_mixed = false;
    bool d_has_image = false;
    per_symbol<sample> d_image;
    std::array<sample, lead + frame_symbols + trail> d_symbols;
};

} // namespace gr::dftcodes::modem
