// Tells impulses from what only looks like them: the onset of a drum or a packet, the edge of a
// keyed carrier, or a chance peak of noise.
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
};

//! Atoms that lie together, and are one impulse or burst.
struct event {
    atom *first, *end;
    int first_sample, last_sample;

    //! The one that starts with that atom.
    event(atom* start, atom* limit, int fine);
};

//! `whitened` is the power of what the atoms leave, at each sample.
bool is_impulse(const event& found, const pursuit& fit, const per_frame<float>& whitened,
                const stream_kind& kind, float threshold, bool was_clipped);

} // namespace gr::dftcodes::repair
