#include "virtual_channel.h"

#include <Eigen/Eigenvalues>

namespace gr::dftcodes::core {

using row = Eigen::Map<Eigen::RowVectorXd>;
using const_row = Eigen::Map<const Eigen::RowVectorXd>;

virtual_channel::virtual_channel(const binning::tables& binning, double channel_noise)
    : d_binning(binning), d_systematic(binning.code->systematic_positions()),
      d_sent_noise(binning.quantizer_noise() + channel_noise)
{
    const int n = binning.code->n(), sent = binning.rows_before(0);
    d_sent_gain = binning.rows.topRows(sent).squaredNorm() / sent;
    if (!binning.by_parity) {
        d_misfits = d_effects = binning.rows;
        d_gains = binning.rows.rowwise().squaredNorm();
        d_floor = d_sent_noise * d_gains.head(sent).cwiseInverse().mean();
        d_share = 1;
        return;
    }
    const Eigen::MatrixXd parity = binning.rows;
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(parity * parity.transpose());
    d_gains = solver.eigenvalues().cwiseMax(0);
    d_effects = solver.eigenvectors().transpose() * parity;
    d_misfits.setZero(sent, n);
    d_misfits(Eigen::indexing::all, d_systematic) = d_effects;
    d_misfits(Eigen::indexing::all, binning.sent_positions) = -solver.eigenvectors().transpose();
    d_share = (d_gains.array() / (1 + d_gains.array())).mean();
    d_floor = d_sent_noise * (1 - d_share);
}

bool virtual_channel::make_word(double* values, int count, const double* side, double* word) const
{
    const int n = d_binning.code->n(), length = int(d_binning.rows.cols());
    bool whole = std::any_of(values, values + count, [](double x) { return std::isfinite(x); });
    for (int i = 0; i < d_binning.rows_before(0); ++i) {
        const bool lost = !std::isfinite(values[i]) && !d_binning.by_parity;
        const bool saturated = std::abs(std::abs(values[i]) / d_binning.top_level() - 1) < 1e-6;
        if (!lost && !saturated)
            continue;
        const double own = d_binning.rows.row(i).dot(const_row(side, length));
        if (lost || (std::isfinite(own) && own / values[i] > 1))
            values[i] = std::isfinite(own) ? own : 0;
        whole &= !lost;
    }

    std::fill_n(word, n, NAN);
    for (int i = 0; i < length; ++i)
        word[position(i)] = side[i];
    for (int i = 0; i < count; ++i) {
        if (d_binning.by_parity)
            word[d_binning.sent_positions[i]] = values[i];
        else
            row(word, n) -= values[i] / d_gains(i) * d_effects.row(i);
    }
    return whole;
}

void virtual_channel::recover(const double* values, int count, const double* repaired,
                              double background, double* source) const
{
    row out(source, d_effects.cols());
    for (int i = 0; i < out.size(); ++i)
        out(i) = repaired[position(i)];
    for (int i = 0; i < count; ++i) {
        const double misfit = d_misfits.row(i).dot(const_row(repaired, d_misfits.cols()));
        const double sent = d_binning.by_parity ? 0 : values[i] / d_gains(i);
        out += (sent - misfit * background / (background * d_gains(i) + d_sent_noise)) *
               d_effects.row(i);
    }
}

} // namespace gr::dftcodes::core
