#include "timeline.h"

#include "schemes.h"

namespace gr::dftcodes::link {

using namespace modem;

namespace {

// A radio that overflows drops samples unseen, so a counter may run ahead of the time that passed.
// This many frames of that are believed at once, and one more is earned with each frame received:
// a header alone can then never ask for a huge output. A large frame counts by its size.
constexpr int64_t max_unseen_frames = 500;
// The correlation of two fingerprints. Unrelated frames pass it once in 100,000; one of which half
// was replaced, as by the join of repeated samples, still does.
constexpr float least_likeness = 0.27f;
// In frames: more than the timing can err, and less than the pause between two transmissions.
constexpr double timing_slack = 0.02;

} // namespace

void timeline::restart()
{
    d_latest.reset();
    d_latest_start = 0;
    d_credit = max_unseen_frames;
}

timeline::fingerprint timeline::fingerprint_of(const demodulated_frame& frame)
{
    fingerprint made{frame.header.counter};
    for (size_t i = 0; i < made.phases.size(); ++i) {
        const sample symbol = frame.payload.symbols[i * payload_symbols / made.phases.size()];
        made.phases[i] = power(symbol) > 1e-20f ? symbol / std::sqrt(power(symbol)) : 0;
    }
    return made;
}

// Dropping a new transmission is far worse than giving a frame twice. So a repeat must look like
// the frame that was given, and must come too soon for a new transmission to have got that far.
bool timeline::is_repeat(const demodulated_frame& frame, double passed) const
{
    const uint32_t counter = frame.header.counter;
    const fingerprint& given = d_recent[counter % d_recent.size()];
    if (given.counter != counter || counter < passed - timing_slack)
        return false;
    const fingerprint heard = fingerprint_of(frame);
    float likeness = 0, both_known = 0;
    for (size_t i = 0; i < given.phases.size(); ++i) {
        const sample product = heard.phases[i] * std::conj(given.phases[i]);
        likeness += product.real();
        both_known += power(product);
    }
    return likeness > least_likeness * std::sqrt(both_known * given.phases.size());
}

std::optional<timeline::placement> timeline::place(const demodulated_frame& frame)
{
    const header& heard = frame.header;
    const double passed = (frame.place.start - d_latest_start) / frame_symbols;
    const int64_t weight =
        std::max(1, scheme_of(heard).frame_size(heard.after(0)) / payload_symbols);
    if (d_latest && !d_latest->is_last() && heard.is_same_kind(*d_latest)) {
        if (is_repeat(frame, passed))
            return {};
        const uint32_t lost = heard.frames_since(d_latest->after(1));
        const int64_t unseen = weight * std::max<int64_t>(0, lost - std::llround(passed));
        if (unseen <= d_credit) {
            d_credit = std::min(d_credit - unseen + weight, max_unseen_frames);
            return accept(frame, {lost, false});
        }
    }
    // If the stream began while we listened, its first frames were lost; if not, we joined it.
    for (fingerprint& each : d_recent)
        each.counter = -1;
    const int64_t listened = std::llround(passed);
    const bool was_missed =
        heard.counter <= listened && weight * heard.counter <= listened + max_unseen_frames;
    return accept(frame, {was_missed ? heard.counter : 0, true});
}

timeline::placement timeline::accept(const demodulated_frame& frame, placement found)
{
    d_latest = frame.header;
    d_latest_start = frame.place.start;
    d_recent[frame.header.counter % d_recent.size()] = fingerprint_of(frame);
    return found;
}

} // namespace gr::dftcodes::link
