#include "delay_profile.h"

#include <Eigen/Eigenvalues>

namespace gr::dftcodes::modem {

tap_range delay_profile::taps_over(float least) const
{
    const per_tap power = powers();
    tap_range found{0, tap_count};
    least = std::min(least, 0.5f * power.maxCoeff());
    while (found.size() > 1 && power[found.first] <= least)
        ++found.first;
    while (found.size() > 1 && power[found.end - 1] <= least)
        --found.end;
    return found;
}

delay_profile delay_profile::sum(const mode_set& one, const mode_set& other, tap_range taps,
                                 float least)
{
    using Eigen::Dynamic;
    using small = Eigen::Matrix<core::cplx, Dynamic, Dynamic, 0, tap_count, tap_count>;
    small both(taps.size(), one.cols() + other.cols());
    both << one.middleRows(taps.first, taps.size()).cast<core::cplx>(),
        other.middleRows(taps.first, taps.size()).cast<core::cplx>();
    const Eigen::SelfAdjointEigenSolver<small> solver(small(both.adjoint().lazyProduct(both)));
    const int count = std::clamp(int((solver.eigenvalues().array() > least).count()), 1, max_modes);
    delay_profile made{mode_set::Zero(tap_count, count)};
    made.modes.middleRows(taps.first, taps.size()) =
        both.lazyProduct(solver.eigenvectors().rightCols(count).rowwise().reverse()).cast<sample>();
    return made.modes.squaredNorm() > 1e-30f ? made : delay_profile{};
}

void delay_profile::centre_on(int tap)
{
    const mode_set before = modes;
    const int kept = tap_count - std::abs(tap - main_tap);
    modes.setZero();
    modes.middleRows(std::max(0, main_tap - tap), kept) =
        before.middleRows(std::max(0, tap - main_tap), kept);
}

} // namespace gr::dftcodes::modem
