#pragma once

#include "acquisition.h"
#include "core/modem/demodulate/payload_model.h"

#include <memory>

namespace gr::dftcodes::modem {

class demodulator;

/*!
 * Finds the frames in a stream, and follows them.
 *
 * It always takes the step that needs the fewest samples, so what it finds does not depend on how
 * the stream is cut, and a frame comes out as soon as it has come in.
 */
class DFTCODES_API synchronizer
{
public:
    enum class state {
        searching, //!< no frame is due
        locked,    //!< the latest frame came, so the next is looked for only where it is due
        coasting   //!< frames are overdue, and are looked for there and everywhere
    };

    enum class event {
        starved, //!< nothing more until more samples come
        frame,
        none_found //!< a search, or a place where a frame was due, held none
    };

    //! The most samples to push between two calls of `next` that starve.
    static constexpr int max_push = 1024;

    //! `reach` is the furthest carrier, in cycles a symbol.
    synchronizer(int oversampling, double reach, header_judge judge);
    ~synchronizer();

    void restart();
    void push(const sample* in, int count) { d_history.append(in, count); }
    //! Nothing more will come, so frames that are cut short are read too.
    void finish() { d_finished = true; }
    event next();

    state current_state() const { return d_state; }
    //! The latest event's frame.
    const demodulated_frame& frame() const { return d_frame; }
    //! Shows that frame to `model`, which may improve it.
    void explain(payload_model& model);
    //! How much of the stream the latest event took to happen, in symbols.
    double now() const { return d_now; }
    //! The latest header that only a newer release can read.
    const std::optional<std::pair<header::verdict, int>>& newer_format() const { return d_newer; }

private:
    struct known_frame {
        frame_place place;
        modem::header header;
    };

    bool reaches(double start, double end);
    bool demodulate(const frame_place& place, const header* expected);
    void search();
    bool look_back();
    event follow();
    event miss();

    int d_oversampling;
    history d_history;
    acquisition d_acquisition;
    std::unique_ptr<demodulator> d_demodulator; //!< apart, as only it needs Eigen
    demodulated_frame d_frame;

    state d_state;
    bool d_finished;
    double d_now;
    std::optional<frame_place> d_latest; //!< with its carrier and clock averaged
    header d_latest_header;
    int d_in_a_row;
    int d_misses;
    int64_t d_search_from;
    std::vector<frame_place> d_candidates; //!< from a search, the earliest last
    std::vector<known_frame> d_backlog;    //!< frames known to be there, the earliest last
    std::optional<std::pair<header::verdict, int>> d_newer;
};

} // namespace gr::dftcodes::modem
