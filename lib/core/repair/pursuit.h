#pragma once

#include "cholesky.h"
#include "frame.h"

#include <vector>

namespace gr::dftcodes::repair {

//! The response at one place. An impulse takes one or two, and a burst many.
struct atom {
    int place;
    double variance; //!< of its amplitude, beforehand
    std::complex<double> amplitude = 0;
    std::complex<double> score = 0; //!< of the frame with nothing taken off
    bool is_kept = true;
};

//! Fits atoms to a frame by orthogonal least squares (Chen, Billings and Luo, 1989), under the
//! background's weights.
class pursuit
{
public:
    //! Bounds a frame's work.
    static constexpr int max_atoms = 192;

    explicit pursuit(int fine);

    void clear() { d_atoms.clear(); }
    //! In the order of their places.
    std::vector<atom>& atoms() { return d_atoms; }

    //! Correlates what the atoms leave with the response at every place.
    void measure(const per_frame<value>& rest, const per_frame<value>& shape,
                 const per_frame<float>& weights);
    //! The most that one atom would explain, by the latest measure.
    float peak() const;
    //! Adds atoms that explain `threshold` times the local background, and drops those that no
    //! longer do.
    void extend(float threshold, const per_frame<value>& shape, const per_frame<float>& weights);
    //! Drops the weak atoms beside each impulse, which mostly make up for a wrong response, and
    //! fits the rest.
    void drop_satellites();
    //! Drops the atoms that are not kept, and fits the rest.
    void refit();

    //! The whitened power of the background around that sample.
    float level_at(int sample) const { return d_levels[sample]; }
    //! The whitened energy of a run of atoms.
    double energy_of(const atom* first, const atom* end) const;
    //! The atoms' spectrum, before the response.
    void train(per_frame<value>& bins);

private:
    //! In places: how far an atom's effect on its rivals is followed. The fit itself is exact.
    static constexpr int reach = 128;
    static constexpr int block = 64;

    value gram(int difference) const { return d_gram[difference & (d_transform.places() - 1)]; }
    void measure_levels();
    double precision_of(const atom& each) const;
    double propose(const atom& next, std::complex<double> right_side);
    void orthogonalise(int index);
    void rank_blocks(int first_place, int end_place);
    atom atom_at(int place) const;
    bool prune(float threshold);

    int d_fine;
    place_transform d_transform;
    std::vector<atom> d_atoms;
    growing_cholesky d_system{max_atoms};
    float d_size = 0; //!< an atom's whitened energy
    per_frame<float> d_levels;

    // For each place.
    std::vector<value> d_first_scores, d_scores, d_gram;
    std::vector<float> d_unexplained; //!< of an atom's energy there, by those chosen
    std::vector<std::array<value, 2 * reach>> d_columns;
    std::vector<std::pair<float, int>> d_best; //!< in each block: gain over level, and place
};

} // namespace gr::dftcodes::repair
