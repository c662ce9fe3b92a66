// Tells impulses from what only looks like them: the onset of a drum or a packet, the edge of a
// keyed carrier, a pulse of the voice, or a chance peak of noise.
#pragma once

#include "pursuit.h"

namespace gr::dftcodes::repair {

//! What differs between real and complex streams.
struct stream_kind {
    int fine;          //!< places in a sample
    int longest_burst; //!< in samples
    // Whitened energies over the local background.
    float per_atom;      //!< that each atom must explain
    float first_impulse; //!< that an impulse must explain, where none have been
    //! The peak power, over the signal's on its louder side, that no edge or pulse of its own has.
    float standing_out;
    //! How much more a narrow passband must explain than a flat one, to be guessed.
    float passband_doubt;
    //! An event is a burst if its greatest sample has less of its energy.
    float burst_peak_share;
    //! That one impulse takes through a wrong response. Clean audio shows far more of its tail.
    int most_atoms;
};

//! One turn's account of a frame.
struct frame_fit {
    const per_frame<value>& rest;
    const per_frame<value>& train;
    const per_frame<value>& shape;
    const per_frame<float>& weights;
    const per_frame<bool>& is_clipped; //!< by an impulse
};

class screen
{
public:
    //! Of the events that pass, in the middle half of the frame.
    struct tally {
        int impulses = 0;
        int sure = 0;
        bool has_bursts = false; //!< anywhere
        bool has_all = true;     //!< no event failed, anywhere
    };

    explicit screen(const stream_kind& kind) : d_kind(kind) {}

    void start_frame() { d_has_rivals = false; }
    //! Marks which atoms are kept. An impulse must explain `threshold`. One that might as well be
    //! the signal's own passes only if `trusts`.
    tally judge(pursuit& found, const frame_fit& fit, float threshold, bool trusts);

private:
    enum class verdict { signal, likely, sure };

    //! Atoms that lie together, and are one impulse or burst.
    struct event {
        atom *first, *end;
        int first_sample, last_sample;
        bool is_burst = false;
        verdict judged = verdict::signal;
    };

    bool stands_alone(const event& each, const pursuit& found, float threshold) const;
    verdict weigh_against_signal(const event& each, const pursuit& found, const frame_fit& fit);
    void score_rivals(const frame_fit& fit);

    const stream_kind d_kind;
    place_transform d_transform{1}, d_fine_transform{d_kind.fine > 1 ? 2 : 1};
    // Powers at each sample.
    per_frame<float> d_whitened, d_rest, d_removed;
    //! What one atom would explain, if it were added to the signal or if it excited it.
    per_frame<float> d_as_added, d_as_excitation;
    per_frame<float> d_explained; //!< by all the atoms, under the same weights
    bool d_has_rivals = false;
};

} // namespace gr::dftcodes::repair
