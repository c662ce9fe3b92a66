// The Highway kernels that work on `batch` words at once, one in each lane.
//
// Value i of lane l is at i * batch + l. A lane's result does not depend on the other lanes.
#pragma once

#include "kernels.h"

namespace gr::dftcodes::core::simd {

//! Element (row, column) is value (column * parts + part) * rows + row.
struct lane_matrices {
    double* data;
    int rows;
    int columns;
    bool complex;
    int lanes; //!< in use
};

//! One-sided Jacobi: rotates the columns until they are orthogonal. Gives each column's squared
//! length, and its rank among them, from 0 for the longest.
void orthogonalize(const lane_matrices& matrices, double* sizes, double* ranks);

//! distances[p] = 1 - the sum over the columns of weights[column] * |probe p . column|^2.
//! Probes start `stride` apart, complex if the matrices are; `count` is a multiple of 4.
void probe(const lane_matrices& matrices, const double* weights, const double* probes, int stride,
           int count, double* distances);

//! The indices of the `wanted` lowest of `count` scores, lowest first. Overwrites the scores.
void choose_lowest(double* scores, int count, int wanted, int lanes, double* chosen);

//! One round of syndrome repairing. Each complex number is two values: real, then imaginary.
struct lift_step {
    double* samples; //!< `length` of them, whose Hankel matrix has `rows` rows
    int length;
    int rows;
    int rank;
    double* basis;   //!< `rank` vectors of `rows`: orthonormal, or zero
    double* weights; //!< left by each round: those of the matrix's columns on each vector
    bool tracks;     //!< whether to renew the basis from the last round's weights, by a power step
    const double* active; //!< lanes with 0 keep their samples
    double* changes;      //!< the energy by which the samples moved
    double* scratch;      //!< as large as `samples`
};

void lift_and_project(const lift_step& job);

} // namespace gr::dftcodes::core::simd
