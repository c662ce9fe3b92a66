#include "synchronizer.h"

#include "core/modem/demodulate/demodulator.h"

namespace gr::dftcodes::modem {
namespace {

// Frames before the first that can be read alone may be read by leaning on it. At an Es/N0 of 0 dB
// that takes four frames on average.
constexpr int look_back_frames = 24, max_look_back_misses = 3;
// After this many misses in a row, the place where a frame is due has drifted too far.
constexpr int max_misses = 8;
// Two frames start at least this many symbols apart. After lost samples, the next frame starts
// before this one seems to end.
constexpr int least_distance = 32;
// A frame this near to where it was due, in symbols, continues the averages.
constexpr double continuity = 1;
// The least weight of a new frame in the averages. A radio's carrier drifts; its clock hardly does.
constexpr double carrier_weight = 0.3, clock_weight = 0.1;
// The N0 / Es at which one frame measures its clock to 30 ppm.
constexpr double clock_noise = 0.2;
// A search may find another sender, so it carries over no more of the latest clock's error.
constexpr double usual_clock_error = 5e-5;
// No radio's clock is further off, and no frame could be read if it were.
constexpr double max_clock_error = 2e-3;

} // namespace

synchronizer::synchronizer(int oversampling, double reach, header_judge judge)
    : d_oversampling(oversampling),
      d_history((look_back_frames + 3) * frame_symbols * oversampling + max_push),
      d_acquisition(oversampling, reach),
      d_demodulator(std::make_unique<demodulator>(oversampling, judge))
{
    d_candidates.reserve(4 * acquisition::max_candidates);
    d_backlog.reserve(look_back_frames + 1);
    restart();
}

synchronizer::~synchronizer() = default;

void synchronizer::explain(payload_model& model) { d_demodulator->explain(d_frame, model); }

void synchronizer::restart()
{
    d_history.restart();
    d_demodulator->restart();
    d_state = state::searching;
    d_finished = false;
    d_now = d_in_a_row = d_misses = 0;
    d_search_from = -least_distance;
    d_latest.reset();
    d_newer.reset();
    d_candidates.clear();
    d_backlog.clear();
}

//! Whether the stream has come far enough for a step that reads from `start` to `end`.
bool synchronizer::reaches(double start, double end)
{
    const double held = double(d_history.end()) / d_oversampling;
    if (d_finished ? start + preamble_symbols > held : end > held)
        return false;
    d_now = std::max(d_now, std::min(end, held));
    return true;
}

bool synchronizer::demodulate(const frame_place& place, const header* expected)
{
    const header::verdict verdict = d_demodulator->demodulate(d_history, place, expected, d_frame);
    if (verdict != header::verdict::good && verdict != header::verdict::damaged)
        d_newer = {verdict, d_frame.header.version};
    return verdict == header::verdict::good;
}

void synchronizer::search()
{
    for (frame_place found : d_acquisition.search(d_history, d_search_from)) {
        found.clock = std::clamp(d_latest ? d_latest->clock : 1, 1 - usual_clock_error,
                                 1 + usual_clock_error);
        const auto is_earlier = [&](const frame_place& each) { return each.start < found.start; };
        d_candidates.insert(std::find_if(d_candidates.begin(), d_candidates.end(), is_earlier),
                            found);
    }
    d_search_from += acquisition::hop_symbols;
}

//! Walks back from the frame just found. If there is room for others, all go to the backlog.
bool synchronizer::look_back()
{
    const double earliest = d_latest ? d_latest->start + least_distance : -frame_symbols / 4;
    const int most = int(std::min<uint32_t>(look_back_frames, d_frame.header.counter));
    if (most == 0 || d_frame.place.after(-1).start <= earliest)
        return false;
    d_backlog.push_back({d_frame.place, d_frame.header});
    for (int back = 1, step = 1; back <= most && step <= max_look_back_misses; ++back, ++step) {
        frame_place place = d_backlog.back().place;
        // One weak frame knows its clock worse than any radio keeps it.
        place.clock = 1 + (place.clock - 1) / (1 + d_frame.noise / clock_noise);
        place = place.after(-step);
        const header expected = d_backlog.back().header.after(-step);
        if (place.start <= earliest)
            break;
        if (demodulate(place, &expected)) {
            d_backlog.push_back({d_frame.place, d_frame.header});
            step = 0;
        }
    }
    return true;
}

synchronizer::event synchronizer::follow()
{
    frame_place found = d_frame.place;
    const double late = d_latest ? found.start - d_latest->after(d_misses + 1).start : HUGE_VAL;
    d_in_a_row = d_state != state::searching && std::abs(late) < continuity ? d_in_a_row + 1 : 0;
    if (d_in_a_row > 0) {
        const auto weight = [&](double least) { return std::max(least, 1.0 / d_in_a_row); };
        // The middle of a frame is measured best, whatever its own guess of the clock.
        const double middle = found.time_of(frame_symbols / 2);
        const double period = (middle - d_latest->time_of(frame_symbols / 2)) / (d_misses + 1);
        found.clock =
            d_latest->clock + weight(clock_weight) * (period / frame_symbols - d_latest->clock);
        found.start = middle - found.clock * frame_symbols / 2;
        found.frequency =
            d_latest->frequency + weight(carrier_weight) * (found.frequency - d_latest->frequency);
    }
    found.clock = std::clamp(found.clock, 1 - max_clock_error, 1 + max_clock_error);
    d_latest = d_frame.place = found;
    d_latest_header = d_frame.header;
    d_misses = 0;
    d_candidates.clear();
    d_search_from = int64_t(found.start) + least_distance;
    d_state = d_frame.header.is_last() ? state::searching : state::locked;
    return event::frame;
}

synchronizer::event synchronizer::miss()
{
    d_state = ++d_misses < max_misses ? state::coasting : state::searching;
    return event::none_found;
}

synchronizer::event synchronizer::next()
{
    while (true) {
        if (!d_backlog.empty()) {
            const known_frame known = d_backlog.back();
            const header expected = known.header.after(0);
            d_backlog.pop_back();
            if (demodulate(known.place, &expected))
                return follow();
            continue;
        }

        const frame_place due = d_latest.value_or(frame_place{}).after(d_misses + 1);
        const double due_end = d_state == state::searching ? HUGE_VAL : d_demodulator->end_of(due);
        const double candidate_end =
            d_candidates.empty() ? HUGE_VAL : d_demodulator->end_of(d_candidates.back());
        const double search_end = d_state == state::locked
                                      ? HUGE_VAL
                                      : double(d_search_from + acquisition::window_symbols);

        if (due_end <= std::min(candidate_end, search_end) && reaches(due.start, due_end)) {
            const header expected = d_latest_header.after(d_misses + 1);
            return demodulate(due, &expected) ? follow() : miss();
        }
        if (search_end <= candidate_end && search_end < HUGE_VAL &&
            reaches(double(d_search_from), search_end)) {
            search();
            return event::none_found;
        }
        if (d_candidates.empty() || !reaches(d_candidates.back().start, candidate_end))
            return event::starved;
        const frame_place place = d_candidates.back();
        d_candidates.pop_back();
        if (demodulate(place, nullptr) && !look_back())
            return follow();
    }
}

} // namespace gr::dftcodes::modem
