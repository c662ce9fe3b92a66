#pragma once

#include "observations.h"

namespace gr::dftcodes::modem {

using per_tap = Eigen::Array<float, tap_count, 1>;

/*!
 * The taps' covariance, as the few eigenvectors that matter: its modes. Paths that fade as one make
 * one mode however many taps they cover, and each path that fades on its own adds another.
 */
struct delay_profile {
    static constexpr int max_modes = 12;
    using mode_set = Eigen::Matrix<sample, tap_count, Eigen::Dynamic, 0, tap_count, max_modes>;

    //! Each column has the power of its mode.
    mode_set modes = Eigen::Matrix<sample, tap_count, 1>::Unit(main_tap);

    per_tap powers() const { return modes.rowwise().squaredNorm(); }
    //! The share of the power that is not on the strongest tap, and that is not in the first mode.
    float spread() const { return 1 - powers().maxCoeff() / modes.squaredNorm(); }
    float diversity() const { return 1 - modes.col(0).squaredNorm() / modes.squaredNorm(); }
    bool is_one_path() const { return spread() < 0.003f; } //!< but for small errors of timing
    //! From the first to the last tap over this power, and the strongest at least.
    tap_range taps_over(float least) const;
    //! The covariance that is the sum of these two, on `taps`, without the modes under `least`.
    static delay_profile sum(const mode_set& one, const mode_set& other, tap_range taps,
                             float least);
    //! Makes that tap the main one.
    void centre_on(int tap);
};

} // namespace gr::dftcodes::modem
