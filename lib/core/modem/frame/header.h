// What each frame says about itself and its stream. docs/frame-format.md gives the layout.
#pragma once

#include "core/link/payload.h"
#include "core/source/adaptive/frame_summary.h"
#include "core/source/adaptive/geometry.h"

namespace gr::dftcodes::modem {

inline constexpr int header_bytes = 19;
inline constexpr uint32_t counter_period = 1 << 24;

using packed_header = std::array<uint8_t, header_bytes>;

//! \throws std::invalid_argument if a header cannot hold it
DFTCODES_API void check_format(const stream_format& stream);

struct DFTCODES_API header {
    enum class verdict {
        good,
        damaged,       //!< or undamaged nonsense
        newer_version, //!< only `version` is filled in
        newer_choice   //!< a mode or an encoding that this release does not know
    };

    stream_format stream;
    frame_mode mode;
    uint32_t counter = 0;
    int gain = 0;
    int count = 0; //!< of samples; in an adaptive frame, of each lane, and 0 unless it `ends`
    int version = 1;
    // Only adaptive frames have these.
    source::decimal_rate symbol_rate{};
    int shape = 0;
    bool ends = false;

    //! Of the adaptive frames.
    source::geometry geometry() const;
    //! The highest `count` that it could have.
    int full_count() const;
    //! The samples of all channels that the frame gives.
    int samples() const;
    //! What a full frame so many later would say.
    header after(int frames) const;
    //! Without the flag, a stream ends with its only frame that is not full, which may be empty.
    bool is_last() const { return mode.is_adaptive() ? ends : count < mode.capacity(); }
    bool is_same_kind(const header& other) const
    {
        return stream == other.stream && mode == other.mode && symbol_rate == other.symbol_rate;
    }

    packed_header pack() const;
    verdict unpack(const packed_header& bytes);
};

} // namespace gr::dftcodes::modem
