#pragma once

#include "matched_filter.h"
#include "tones.h"

namespace gr::dftcodes::modem {

/*!
 * The model's terms of known form and constant weight: steady carriers, and the mirror images that
 * either radio's mixer makes.
 *
 * It is least squares with forward selection: a term is used only if it explains more than chance
 * would, so a clean channel pays nothing.
 */
class interference
{
public:
    //! From the rows that `filter` has just read, with a first guess of the tones that stand out.
    void start(matched_filter& filter, const per_row<sample>& rows);
    //! Zeros, to which the form of the transmitter's image is to be added.
    sample* new_mirror() { return d_forms.col(transmitted_image).setZero().data(); }
    //! Adds a tone that stands out of these misses, though it lay under the signal.
    bool find_tone(const per_row<sample>& misses, const per_row<float>& variances);

    void fit(observations& seen);
    per_row<sample> cleaned() const;
    auto forms() const { return d_forms.leftCols(d_terms); }
    int terms_used() const { return int((d_weights != 0).count()); }

private:
    enum { received_image, transmitted_image, images };

    bool add_tone(double frequency); //!< in cycles a symbol

    Eigen::MatrixXcf d_forms{frame_rows, max_terms};
    Eigen::MatrixXf d_weighted{frame_rows, 2 * (max_terms + 1)};
    std::array<double, max_terms> d_frequencies;
    Eigen::Array<sample, max_terms, 1> d_weights;
    Eigen::Array<sample, max_terms, 1> d_lines; //!< the tones as they stood out of all the rows
    per_row<sample> d_received;
    int d_terms = 0;
    core::oscillator d_oscillator;
    tone_canceller d_search{frame_rows};
};

} // namespace gr::dftcodes::modem
