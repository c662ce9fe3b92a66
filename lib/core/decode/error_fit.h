#pragma once

#include "core/numeric/qr_solver.h"
#include "word.h"

namespace gr::dftcodes::core {

//! The check energy that is left when `values` are taken away at `positions`.
template <class S>
class residual_meter
{
public:
    explicit residual_meter(const check_space& space)
        : d_space(space), d_vectors(2 * space.n + 1), d_weights(2 * space.n + 1),
          d_left(space.width * parts<S>)
    {
    }

    double operator()(const word<S>& received, const int* positions, const S* values, int count)
    {
        d_latest = count == 0 ? received.checks : d_left.data();
        if (count == 0)
            return received.check_energy;
        for (int i = 0; i < count; ++i) {
            d_vectors[i] = d_space.doubles.projector.column(positions[i]);
            d_weights[i] = -values[i];
        }
        d_vectors[count] = received.checks;
        d_weights[count] = 1;
        simd::combine(d_vectors.data(), d_weights.data(), count + 1, d_space.width, d_left.data());
        return simd::energy(d_left.data(), d_space.width * parts<S>);
    }

    //! The checks whose energy was measured last, planar.
    const double* left() const { return d_latest; }

private:
    const check_space& d_space;
    const double* d_latest = nullptr;
    std::vector<const double*> d_vectors;
    std::vector<S> d_weights;
    aligned_array<double> d_left;
};

//! The values of a word's erasures, and of errors at given positions, by least squares.
template <class S>
class error_fit
{
public:
    explicit error_fit(const check_space& space);

    //! `ridge` is noise / (signal + noise). Above zero it weighs in that the repaired word should
    //! have the signal's size, which keeps a burst from blowing up.
    void fit(const word<S>& received, const int* errors, int count, double ridge);

    //! Replaces the fitted values by those of the erasure-locator recursion.
    void refit_by_recursion(const word<S>& received);

    double residual() const { return d_residual; }
    int freedom() const { return d_space.dimension - d_size; }

    //! Fills in `out` but for `reliable`, and returns the word's predicted error.
    double write(const word<S>& received, double noise, estimate<S>& out);

private:
    const check_space& d_space;
    qr_solver<S> d_solver;
    residual_meter<S> d_meter;
    int d_size = 0;
    double d_residual = 0;
    std::vector<int> d_positions; //!< erasures, then errors
    std::vector<S> d_values;
    std::vector<double> d_gains;
    std::vector<cplx> d_spectrum;
    std::vector<cplx> d_locator;
};

} // namespace gr::dftcodes::core
