#pragma once

#include "synchronizer.h"
#include "tuner.h"

#include <deque>

namespace gr::dftcodes::modem {

//! A radio's samples in, frames out. A radio that swaps I and Q also puts the signal at the
//! opposite offset, so until the first frame it listens at both.
class DFTCODES_API frame_finder
{
public:
    frame_finder(const link_tuning& tuning, header_judge judge);

    void restart();
    void set_offset(double hertz);

    //! Returns how many samples it took, which is some whenever `next` has starved.
    int push(const sample* in, int count);
    void finish();
    bool has_finished() const { return d_zeros_to_push.has_value(); }
    synchronizer::event next();

    //! The one that the latest event came from.
    synchronizer& heard() { return d_sides[d_side].frames; }

private:
    struct side {
        side(const link_tuning& tuning, header_judge judge)
            : samples(tuning), frames(samples.oversampling(), samples.reach(), judge)
        {
        }

        tuner samples;
        synchronizer frames;
        double power = 0; //!< over about a frame
    };

    template <class Action>
    void for_each_side(Action action);
    bool feed();

    link_tuning d_tuning;
    std::deque<side> d_sides;
    int d_side = 0;
    bool d_listens_to_both = false;
    std::optional<int> d_zeros_to_push;
    bool d_is_drained = false;
};

} // namespace gr::dftcodes::modem
