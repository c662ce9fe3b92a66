// Which frequencies of a code carry the message and which are zero.
//
// Frequencies are held doubled and modulo 2n, so that half-integers are exact.
#pragma once

#include <gnuradio/dftcodes/code.h>

#include <vector>

namespace gr::dftcodes::core {

struct frequency_plan {
    int n = 0;
    //! The n - k parity frequencies, then the k others in the order of the extra syndrome samples.
    std::vector<int> checks;
    //! One for each column of the generator. For a real code, entry i mirrors entry k - 1 - i.
    std::vector<int> message;
    //! The spacing of `checks` in whole cycles if it is even and coprime to n, as the algebraic
    //! locators need; otherwise 0.
    int step = 0;

    int mirror(int doubled) const { return (2 * n - doubled) % (2 * n); }
};

frequency_plan plan_frequencies(int n, int k, bool complex, const code::parity_choice& parity,
                                int stride);

//! The sorted, doubled parity frequencies of the spread code. Stored data depends on this choice.
std::vector<int> spread_frequencies(int n, int k, bool complex);

} // namespace gr::dftcodes::core
