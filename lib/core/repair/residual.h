#pragma once

#include "core/numeric/growing_cholesky.h"
#include "dictionary.h"

namespace gr::dftcodes::repair {

//! A frame's innovations, less the atoms that are taken off it.
class residual
{
public:
    residual(const stream_kind& kind, const dictionary& shapes)
        : values(kind.size), d_shapes(shapes)
    {
    }

    void take_off(const atom_list& atoms) { add(atoms, -1); }
    void put_back(const atom_list& atoms) { add(atoms, 1); }

    //! Moves atoms that are taken off to their posterior means, for innovations of variance
    //! `level`. Returns the cost of stating them: their Occam factor, in nats if they are complex.
    double fit(atom_list& atoms, double level);
    //! After a fit of a few atoms: by how much the squared error would grow without that one.
    double worth(const atom_list& atoms, int index)
    {
        return power(atoms[index].amplitude) / d_system.variance(index);
    }

    padded_frame values;

private:
    //! So many atoms are solved for together, which bounds the work. Longer runs go in parts.
    static constexpr int most_together = 384;

    double fit_part(atom* first, atom* end, double level);
    void add(const atom_list& atoms, float sign);

    const dictionary& d_shapes;
    core::growing_cholesky d_system{most_together};
};

} // namespace gr::dftcodes::repair
