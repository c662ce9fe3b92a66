#pragma once

#include "core/decode/check_space.h"
#include "core/numeric/archive.h"
#include "evidence.h"

namespace gr::dftcodes::core {

/*!
 * Finds signal at the parity frequencies.
 *
 * Noise and impulses fill those evenly, wherever they strike and however strong they are. Another
 * code's words fill some more than others, and the same ones word after word.
 */
class colour_test
{
public:
    explicit colour_test(const check_space& space);

    //! Takes a word's spectrum, and returns its energy at the parity frequencies.
    double measure(const cplx* word);
    //! Weighs the word last measured.
    void observe();
    void fade() { d_evidence.fade(); }

    const evidence& found() const { return d_evidence; }
    void visit(archive& fields);

private:
    bool rivals_signal() const;
    double match_with_profile(double check_mean) const;

    const dftcodes::code::tables& d_code;
    int d_checks;
    std::shared_ptr<const fourier_map> d_fourier; //!< null if n has a large prime factor
    std::vector<double> d_real_word;
    std::vector<cplx> d_spectrum; //!< the parity frequencies first
    std::vector<double> d_powers;

    // Running means.
    std::vector<double> d_shares;  //!< of a word's energy, at each frequency
    std::vector<double> d_profile; //!< each parity frequency's power over their mean, less 1
    std::vector<double> d_pending; //!< the last word's, which shares its noise with this one
    double d_match_mean = 0, d_match_variance = 0;
    int d_words = 0; //!< in those means
    evidence d_evidence;
};

} // namespace gr::dftcodes::core
