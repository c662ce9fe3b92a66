#pragma once

#include "core/modem/acquire/history.h"
#include "core/modem/frame/frame_place.h"
#include "core/numeric/oscillator.h"
#include "core/numeric/polyphase.h"
#include "observations.h"

namespace gr::dftcodes::modem {

//! Cuts a frame out of the stream and reads it at the instants of its symbols.
class matched_filter
{
public:
    //! How far a frame may be moved from where it was loaded, in symbols.
    static constexpr double slack = 2;

    explicit matched_filter(int oversampling);

    //! The time up to which `load` reads the stream.
    double end_of(const frame_place& place) const;
    //! Returns false if the stream is silent there.
    bool load(const history& samples, const frame_place& place);

    const per_row<sample>& read(const frame_place& place);
    //! The same for the frame's mirror image in the radio's band, unless that misses the signal.
    void read_image(sample* out);
    //! Whether only zeros lay there, as in a dropout or where giant values were blanked.
    bool is_silent(int row) const
    {
        const sample* first = &d_segment[int(position_of(row)) - d_oversampling / 2];
        return std::all_of(first, first + d_oversampling + 2, [](sample x) { return x == 0.f; });
    }
    //! Where the radio's DC lies in those rows, in cycles a symbol.
    double dc() const { return -d_place.frequency * d_place.clock; }

    int oversampling() const { return d_oversampling; }
    //! The samples that were just read, with the carrier taken off: at most `capacity`.
    const sample* mixed() const { return d_mixed.data(); }
    int capacity() const { return int(d_mixed.size()); }
    //! Where a row lies in them.
    double position_of(int row) const
    {
        return std::clamp<double>(d_place.time_of(row - margin) * d_oversampling - double(d_first),
                                  d_filter.reach(), d_count - 1 - d_filter.reach());
    }

private:
    int d_oversampling;
    core::polyphase_filter d_filter;
    core::oscillator d_oscillator;
    std::vector<sample> d_segment, d_mixed, d_scratch;
    int64_t d_first = 0;
    int d_count = 0;
    frame_place d_place;
    bool d_is_mixed = false;
    per_row<sample> d_rows;
};

} // namespace gr::dftcodes::modem
