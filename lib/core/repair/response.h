#pragma once

#include "residual.h"

namespace gr::dftcodes::repair {

//! What the front end makes of an impulse. It is guessed at first, and learnt from the impulses.
class response
{
public:
    explicit response(const stream_kind& kind);

    void reset();
    const atom_spectrum& spectrum() const { return d_spectrum; }

    //! Takes an event for one impulse. Its atoms must be taken off `left`.
    void learn(residual& left, const atom_list& atoms, const dictionary& shapes);
    //! Once a frame.
    void age();
    //! Fits the spectrum anew if enough has changed. Returns whether it did.
    bool update(const background::filter& whitening, bool has_new_background);

private:
    atom_spectrum guess(const background::filter& whitening);

    const stream_kind d_kind;
    core::fft<float> d_forward{atom_bins, core::fft_direction::forward};
    core::fft<double> d_inverse{atom_bins, core::fft_direction::inverse};
    core::growing_cholesky d_system{response_taps};
    atom_spectrum d_spectrum;
    //! The normal equations, by frequency.
    atom_spectrum d_products;
    Eigen::Array<float, atom_bins, 1> d_energies;
    float d_weight, d_new_weight; //!< of all the events, and of those since the latest fit
    int d_age;                    //!< of that fit, in frames
};

} // namespace gr::dftcodes::repair
