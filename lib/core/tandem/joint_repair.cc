// With P the projector on the code, the lost samples u of the next columns solve
//     ((1 + loading) I - P_EE) u = P_ER y_R,
// and those of the first column are kept. For one lost sample alone this is the least-squares fit
// to the filterbank's syndrome (Zepeda 2006, section 2.4.1).
#include "column_ring.h"
#include "core/numeric/growing_cholesky.h"

namespace gr::dftcodes::core {
namespace {

class joint_repair : public column_repair
{
public:
    static constexpr int max_unknowns = 480;

    joint_repair(const tandem_code::tables& code, bool alone)
        : d_code(code), d_alone(alone), d_solver(max_unknowns), d_unknowns(max_unknowns),
          d_sides(max_unknowns), d_values(max_unknowns), d_entries(max_unknowns),
          d_phases(code.bands), d_rows(code.mixing.transpose())
    {
    }

    int reach() const override { return (d_alone ? 1 : 2) * d_code.span; }

    void repair(column_ring& ring, int64_t number, const levels& near) override
    {
        const int own = ring[number].unknown_count;
        list_unknowns(ring, number);
        const double source_power = near.power * d_code.n / d_code.k;
        double loading = std::max({near.noise / source_power, 1e-7, d_code.defect});
        // Past the code's limit, the samples that the window leaves out are amplified without
        // bound. More loading gives up on what cannot be known.
        bool sane = false;
        for (; !(sane = solve(loading, near.power)) && loading < 1; loading *= 30)
            ring[number].doubtful = true;

        for (int j = d_count - own; j < d_count; ++j) {
            double variance = near.power;
            if (sane)
                variance = loading * source_power * std::max(0.0, d_solver.variance(j) - 1);
            ring.fill(number, d_unknowns[j].row, sane ? d_values[j] : 0,
                      std::min(variance, near.power));
        }
        for (int lag = -d_code.span; d_alone && lag <= d_code.span; ++lag)
            ring[number].doubtful |=
                lag ? ring[number + lag].received_count % d_code.n > 0 : own > 1;
    }

private:
    struct unknown {
        int64_t column;
        int row;
    };

    // The latest first, so that the samples to keep end the factor, and their variances are cheap.
    void list_unknowns(column_ring& ring, int64_t number)
    {
        int64_t last = number;
        d_count = ring[number].unknown_count;
        while (!d_alone && last < number + d_code.span &&
               d_count + ring[last + 1].unknown_count <= max_unknowns)
            d_count += ring[++last].unknown_count;

        for (int j = 0; j < d_count; --last) {
            if (ring[last].unknown_count == 0)
                continue;
            const int newest = modulo(last * d_code.k, d_code.bands);
            d_phases.setZero();
            for (int lag = -d_code.span; lag <= d_code.span; ++lag) {
                const double* weights = &d_code.overlaps(0, lag + d_code.span);
                const cplx* phases = ring[last + lag].phases.data();
                for (int r = 0; r <= newest; ++r)
                    d_phases(r) += weights[newest - r] * phases[r];
                for (int r = newest + 1; r < d_code.bands; ++r)
                    d_phases(r) += weights[newest - r + d_code.bands] * phases[r];
            }
            for (int row = 0; row < d_code.n; ++row) {
                if (ring[last].unknown[row]) {
                    d_sides[j] = d_rows.col(row).cwiseProduct(d_phases).sum();
                    d_unknowns[j++] = {last, row};
                }
            }
        }
    }

    //! Returns whether the answer is of a believable size.
    bool solve(double loading, double power)
    {
        d_solver.clear();
        for (int b = 0; b < d_count; ++b) {
            const auto [column, row] = d_unknowns[b];
            const int newest = modulo(column * d_code.k, d_code.bands);
            for (int a = 0; a <= b; ++a) {
                const int lag = int(d_unknowns[a].column - column);
                if (a == 0 || d_unknowns[a].column != d_unknowns[a - 1].column)
                    for (int r = 0; r < d_code.bands; ++r)
                        d_phases(r) = d_code.overlaps(newest - r + (r > newest ? d_code.bands : 0),
                                                      lag + d_code.span) *
                                      d_rows(r, row);
                d_entries[a] = d_alone && a < b ? 0 : -d_rows.col(d_unknowns[a].row).dot(d_phases);
            }
            if (!d_solver.add([&](int a) { return d_entries[a]; },
                              1 + loading + d_entries[b].real(), d_sides[b]))
                return false;
        }
        std::copy_n(d_solver.solve(), d_count, d_values.begin());
        for (int j = d_count - 1; j >= 0 && d_unknowns[j].column == d_unknowns[d_count - 1].column;
             --j)
            if (!(energy(d_values[j]) <= 30 * d_code.n * power))
                return false;
        return true;
    }

    const tandem_code::tables& d_code;
    bool d_alone;
    growing_cholesky d_solver;
    int d_count = 0;
    std::vector<unknown> d_unknowns;
    std::vector<cplx> d_sides, d_values, d_entries;
    Eigen::VectorXcd d_phases;
    Eigen::MatrixXcd d_rows; //!< the mixing matrix's, each as a column
};

} // namespace

std::unique_ptr<column_repair> make_joint_repair(const tandem_code::tables& code, bool alone)
{
    return std::make_unique<joint_repair>(code, alone);
}

} // namespace gr::dftcodes::core
