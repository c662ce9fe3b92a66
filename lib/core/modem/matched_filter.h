#pragma once

#include "frame_place.h"
#include "history.h"
#include "oscillator.h"
#include "polyphase.h"

namespace gr::dftcodes::modem {

//! Cuts a frame out of the stream, and reads it at the instants of its symbols.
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
    //! How fast a symbol that was just read changes with its instant.
    sample slope(int symbol) const { return d_slope.at(d_mixed.data(), position_of(symbol)); }

private:
    double position_of(int symbol) const;

    int d_oversampling;
    polyphase_filter d_filter, d_slope;
    oscillator d_oscillator;
    std::vector<sample> d_segment, d_mixed;
    int64_t d_first = 0;
    int d_count = 0;
    frame_place d_place;
    bool d_is_mixed = false;
    std::array<sample, lead + frame_symbols + trail> d_symbols;
};

} // namespace gr::dftcodes::modem
