#pragma once

#include "scalar.h"

#include <memory>
#include <vector>

struct fftw_plan_s;

namespace gr::dftcodes::core {

//! A linear map that moves and weighs single frequencies, applied by FFT. It does not allocate,
//! and any number of threads may share it.
class fourier_map
{
public:
    static constexpr int max_size = 1024;

    struct side {
        int size;
        bool is_spectrum; //!< so that it needs no transform
    };

    //! Frequencies are doubled, and on each side all even or all odd.
    struct term {
        int from;
        int to;
        cplx weight;
    };

    //! Where the parts of an output's elements go; `imaginary` is 0 if they are dropped.
    struct placement {
        int step;
        int imaginary;
    };

    //! Null if a size has a large prime factor, for which FFTW would allocate in every transform.
    static std::shared_ptr<const fourier_map> make(side in, side out, std::vector<term> terms);

    template <class T>
    void apply(const T* in, bool complex, T* out, placement place) const;

private:
    struct transform {
        transform(side given, int parity, int sign);

        int size;
        std::shared_ptr<fftw_plan_s> plan;
        std::vector<cplx> half_turns; //!< for odd frequencies
    };

    fourier_map(side in, side out, std::vector<term> terms);

    transform d_in, d_out;
    std::vector<term> d_terms; //!< by bin
};

} // namespace gr::dftcodes::core
