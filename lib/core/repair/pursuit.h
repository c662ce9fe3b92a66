#pragma once

#include "levels.h"
#include "residual.h"

namespace gr::dftcodes::repair {

//! Finds where atoms would explain much of a frame, by orthogonal least squares (Chen, Billings
//! and Luo, 1989). A place is a time and a phase.
class pursuit
{
public:
    //! Bounds a frame's work.
    static constexpr int max_atoms = 192;
    //! In samples: how far an atom's effect on its rivals is followed. The fit itself is exact.
    static constexpr int reach = 64;

    pursuit(const stream_kind& kind, dictionary& shapes);

    //! To the given `atoms` it adds those `within` that explain `threshold` times the innovations'
    //! level around them. All get their amplitudes, and come in the order of time.
    void run(const padded_frame& innovations, span within, float threshold, atom_list& atoms);
    //! Of the innovations, as the atoms see them.
    float level_at(int time) const { return d_levels[time / block_size]; }

private:
    const sample* products_with(int shape);
    void measure_levels();
    double propose(const atom& next, core::cplx score, const atom_list& atoms);
    void admit(const atom_list& atoms);
    void rank(span times);

    const int d_size, d_phases, d_level_reach;
    dictionary& d_shapes;
    core::fft<float> d_inverse{atom_bins, core::fft_direction::inverse};
    core::growing_cholesky d_system{max_atoms};
    span d_within{};
    per_block d_levels, d_gains; //!< the latter of each block's best place
    //! Of each shape with the atoms around it.
    Eigen::ArrayXXcf d_products;
    std::array<bool, dictionary::lone_sample + 1> d_has_products;
    Eigen::ArrayXcf d_first_scores, d_scores; //!< at each place
    Eigen::ArrayXf d_unexplained;             //!< of an atom's energy there, by those chosen
    Eigen::ArrayXXcf d_columns;               //!< of the Cholesky factor, around each atom
};

} // namespace gr::dftcodes::repair
