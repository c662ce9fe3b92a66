#pragma once

#include "core/decode/check_space.h"

namespace gr::dftcodes::core {

/*!
 * Tries one cut of a stream. The inside of a true word, once rid of its impulses, predicts the
 * word's first and last samples, and not those that lie a word's length from them.
 */
class edge_test
{
public:
    explicit edge_test(const check_space& space);

    //! Also reads the samples on either side of `word`.
    bool passes(const cplx* word, double wrap_sign);

private:
    void project(const cplx* word);
    //! Takes the best-fitting error at a position out of the checks, and returns it.
    cplx remove_error(int position);
    //! Negative if none stands out.
    int likeliest_impulse();

    const check_space& d_space;
    int d_width;
    std::vector<double> d_real_word, d_sizes;
    aligned_array<double> d_checks; //!< planar; the imaginary half stays zero for a real code
};

} // namespace gr::dftcodes::core
