// Which frequencies of a code carry the message and which are zero.
//
// Frequencies are held doubled and modulo 2n, so that half-integers are exact.
#pragma once

#include <gnuradio/dftcodes/code.h>

#include <vector>

namespace gr::dftcodes::core {

enum class transform_kind { dft, dct, dst };

struct frequency_plan {
    int n = 0;
    transform_kind transform = transform_kind::dft;
    //! The n - k parity frequencies, then the k others in the order of the extra syndrome samples.
    std::vector<int> checks;
    //! One for each column of a DFT code's generator. If it is real, entry i mirrors k - 1 - i.
    std::vector<int> message;
    //! The spacing of `checks` in whole cycles if it is even and coprime to n, as a DFT code's
    //! algebraic locators need; otherwise 0.
    int step = 0;

    bool is_fourier() const { return transform == transform_kind::dft; }
    //! The frequency whose check is the conjugate of this one's.
    int mirror(int doubled) const { return is_fourier() ? (2 * n - doubled) % (2 * n) : doubled; }
};

frequency_plan plan_frequencies(int n, int k, bool complex, const code::parity_choice& parity,
                                int stride);

//! The sorted, doubled parity frequencies of the spread code. Stored data depends on this choice.
std::vector<int> spread_frequencies(int n, int k, bool complex);

} // namespace gr::dftcodes::core
