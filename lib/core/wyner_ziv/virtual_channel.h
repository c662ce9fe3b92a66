#pragma once

#include "binning_tables.h"

namespace gr::dftcodes::core {

/*!
 * Makes a word of the code out of side information and sent values, so that the usual decoder can
 * find the impulses, and then turns the repaired word into the source.
 *
 * By syndromes the word is the side information less the part of the source that was sent. By
 * parity it is the two, each at its positions.
 */
class virtual_channel
{
public:
    virtual_channel(const binning::tables& binning, double channel_noise);

    //! The noise of the word, averaged over its checks, for this much background noise.
    double word_noise(double background) const { return d_floor + d_share * background; }
    double background(double word_noise) const
    {
        return std::max(0.0, (word_noise - d_floor) / d_share);
    }
    //! The variance that unit background noise adds to a sent value.
    double sent_gain() const { return d_sent_gain; }

    //! Where sample i of the side information stands in the word.
    int position(int i) const { return d_binning.by_parity ? d_systematic[i] : i; }

    //! Mends the first `count` values where the side information knows better: where they are
    //! lost or saturated. Returns false if some were lost for good.
    bool make_word(double* values, int count, const double* side, double* word) const;

    void recover(const double* values, int count, const double* repaired, double background,
                 double* source) const;

private:
    const binning::tables& d_binning;
    const std::vector<int>& d_systematic;
    double d_sent_noise;
    double d_floor;
    double d_share;
    double d_sent_gain;
    // What a repaired word leaves unexplained, in directions where the background's part of it is
    // independent, with these gains; and how each direction acts on the source.
    decltype(binning::tables::rows) d_misfits;
    Eigen::VectorXd d_gains;
    decltype(binning::tables::rows) d_effects;
};

} // namespace gr::dftcodes::core
