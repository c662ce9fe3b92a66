#pragma once

#include "core/decode/check_space.h"
#include "core/numeric/archive.h"
#include "core/numeric/fft.h"
#include "edge_test.h"
#include "evidence.h"

namespace gr::dftcodes::core {

/*!
 * Finds where words really start, by cutting two consecutive ones again at every shift.
 *
 * Any cut holds as much noise as another, but only the true one keeps the signal out of the
 * syndrome. So the syndrome's energy has a corner there, which shows even under impulses. The
 * likeliest cut also gets the costlier edge test, which sees through them.
 */
class shift_test
{
public:
    explicit shift_test(const check_space& space);

    //! `pair` is two words of mean `power`, and `check_energy` is that of the first.
    void observe(const cplx* pair, double power, double check_energy);
    void fade();

    //! The likeliest number of samples before the start of a word, and the evidence for it.
    int shift() const { return d_likeliest; }
    const evidence& found() const { return d_candidates[d_likeliest].found; }

    //! The first and last rows of the projector onto the parity frequencies.
    const std::vector<cplx>& first_row() const { return d_first_row; }
    const std::vector<cplx>& last_row() const { return d_last_row; }

    //! What a word's check energy gains if a sample, whose projection is `check`, gives way to the
    //! one a word's length from it. A cut moves by one sample in just that way.
    double slope(cplx check, cplx leaving, cplx entering) const
    {
        const cplx change = d_wrap_sign * entering - leaving;
        return 2 * std::real(std::conj(change) * check) + d_leverage * energy(change);
    }

    void visit(archive& fields);

private:
    struct candidate {
        evidence found;
        double gain = 0, gain_square = 0; //!< running means of the share of check energy it saves
    };

    double clean_word_nats(int shift, double floor) const;
    void cut_everywhere(const cplx* pair, double power, double check_energy);

    int d_n;
    int d_freedom; //!< real numbers in a syndrome
    double d_leverage;
    double d_wrap_sign; //!< a word of half-integer frequencies goes on as its own negative
    std::vector<cplx> d_first_row, d_last_row;
    fft<float> d_forward, d_inverse;
    std::vector<std::complex<float>> d_response; //!< of the first row, as a filter
    std::vector<double> d_energies;              //!< of the syndromes at shifts 0 to n
    std::vector<double> d_slopes;        //!< from each to the next, scaled to lie in [-1, 1]
    std::vector<candidate> d_candidates; //!< for each shift; that for 0 stays empty
    edge_test d_edges;
    double d_own_corner = 0, d_usual_energy = 0; //!< running means, at the present cut
    int d_likeliest = 0;
};

} // namespace gr::dftcodes::core
