#pragma once

#include "core/modem/frame/header.h"
#include "core/source/adaptive/adaptive.h"

namespace gr::dftcodes::modem {

//! Turns a stream's messages into its samples, in whichever mode. It must be told of every frame.
class source_decoder
{
public:
    //! Returns how many samples lie before that frame's first: negative if some are to be dropped.
    int64_t start(const header& first);

    //! Returns whether the samples can be relied on.
    bool decode(const header& said, const sample* message, bool is_guessed, bool is_reliable);
    void fill(const header& lost) { decode(lost, nullptr, false, false); }

    const float* samples() const { return d_samples.data(); }

private:
    std::optional<source::adaptive_decoder> d_adaptive;
    bool d_overlaps = false; //!< a very slow source's frames do not
    bool d_overlap_is_reliable = true;
    std::vector<float> d_samples = std::vector<float>(max_capacity);
};

} // namespace gr::dftcodes::modem
