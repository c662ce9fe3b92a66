#pragma once

#include "delay_profile.h"
#include "gain_smoother.h"

namespace gr::dftcodes::modem {

//! What earlier frames have shown of the channel.
struct scattering {
    delay_profile profile; //!< at unit power
    gain_smoother::speed_costs doppler = gain_smoother::speed_costs::Zero();
    int frames = 0;

    //! Whether a straight line may well follow the gains.
    bool is_steady() const { return doppler[0] < 5; }
};

/*!
 * Taps that change within a frame: a sum of modes, each a fixed shape in delay times a gain in
 * time.
 *
 * Shapes and gains are fitted in turns, each to what the others leave. Nothing joins the model
 * unless it explains more than chance would, so a plain channel keeps one tap.
 */
class tap_estimator
{
public:
    //! From what earlier frames had, for a frame of about this power.
    void start(const scattering& learnt, float signal);
    //! Before any fit to new observations.
    void take(const observations& seen) { project(seen, d_shapes); }
    //! Fits each mode's gain, at the Doppler spread that suits it best.
    void track(observations& seen);
    //! Mends the shapes or adds a path. Returns whether the gains need another fit.
    bool reshape(observations& seen);

    tap_range range() const { return d_range; }
    void write_tap(int tap, sample* out) const { mix(d_shapes.row(tap).transpose(), out); }
    //! Of all taps together: their power, and their error's variance.
    const per_row<float>& powers() const { return d_powers; }
    const per_row<float>& doubts() const { return d_doubts; }
    float signal() const { return d_signal; }
    //! This frame's own, and the same with the paths that earlier frames had.
    delay_profile profile() const;
    const delay_profile& expected() const { return d_expected; }
    //! Whether paths fade apart, or may, or an echo is strong: then more turns pay.
    bool is_hard() const;
    //! Whether hardly any of its power lies where earlier frames had theirs.
    bool has_moved() const;
    //! Without this frame, and with it.
    const scattering& earlier() const { return d_learnt; }
    scattering learnt() const;
    //! How fast the gains turn on the whole, in cycles a symbol.
    double rotation() const;

private:
    static constexpr int max_modes = delay_profile::max_modes;
    using mode_set = delay_profile::mode_set;
    using per_mode = Eigen::Matrix<sample, Eigen::Dynamic, 1, 0, max_modes>;

    struct proposal {
        mode_set steps; //!< to the shapes
        float gain = 0; //!< what those explain, over the floor
        float path_power = 0;
        int path = -1; //!< the tap where a new one would explain more
    };

    int mode_count() const { return int(d_shapes.cols()); }
    void mix(const per_mode& weights, sample* out) const; //!< of the gains
    float frame_weight() const;
    void project(const observations& seen, const mode_set& shapes);
    sample heard(int index, int row) const;
    proposal propose(const observations& seen);
    bool regroup(const observations& seen, const proposal& made);

    scattering d_learnt;
    mode_set d_earlier; //!< its modes, as they count beside this frame's
    delay_profile d_expected;
    gain_smoother::speed_costs d_doppler; //!< with this frame's strongest mode
    mode_set d_shapes;                    //!< orthonormal
    tap_range d_range;
    float d_signal = 0, d_floor = 0;
    float d_least = 0; //!< the power of a tap or a mode that the observations could just see
    Eigen::MatrixXcf d_gains{frame_rows, max_modes}, d_regrouped{frame_rows, max_modes};
    Eigen::MatrixXf d_variances{frame_rows, max_modes};
    per_row<float> d_powers, d_doubts;
    std::vector<sample> d_projected = std::vector<sample>(frame_rows * max_modes);
    gain_smoother d_smoother;
};

} // namespace gr::dftcodes::modem
