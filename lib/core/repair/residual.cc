#include "residual.h"

namespace gr::dftcodes::repair {
namespace {

// Of an atom's energy: just over the rounding of the products.
constexpr double least_ridge = 1e-12;
// Where joins are unavoidable, small parts are nearly as good and much quicker.
constexpr int part_size = 100;

} // namespace

void residual::add(const atom_list& atoms, float sign)
{
    for (const atom& each : atoms)
        d_shapes.add_whitened(each, sign * each.amplitude, values);
}

double residual::fit_part(atom* first, atom* end, double level)
{
    double cost = 0;
    d_system.clear();
    for (const atom* each = first; each != end; ++each) {
        const double size = d_shapes.product(*each, *each).real();
        const double ridge = level / each->variance + least_ridge * size;
        d_system.propose([&](int j) { return d_shapes.product(*each, first[j]); }, size + ridge,
                         ridge,
                         d_shapes.score(*each, values) - ridge * core::cplx(each->amplitude));
        cost += std::log(core::energy(d_system.factor(d_system.size(), d_system.size())) / ridge);
        d_system.accept();
    }
    const core::cplx* change = d_system.solve();
    for (atom* each = first; each != end; ++each, ++change) {
        d_shapes.add_whitened(*each, -sample(*change), values);
        each->amplitude += sample(*change);
        cost += power(each->amplitude) / each->variance;
    }
    return cost;
}

double residual::fit(atom_list& atoms, double level)
{
    const int count = int(atoms.size()), parts = count <= most_together ? 1 : count / part_size;
    const auto at = [&](int half_parts) { return atoms.data() + half_parts * count / (2 * parts); };
    double cost = 0;
    for (int part = 0; part < parts; ++part)
        cost += fit_part(at(2 * part), at(2 * part + 2), level);
    // The joins are mended by parts that lie across them.
    for (int join = 1; join < parts; ++join)
        fit_part(at(2 * join - 1), at(2 * join + 1), level);
    return cost;
}

} // namespace gr::dftcodes::repair
