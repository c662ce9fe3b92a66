// Syndrome repairing (Hu, Henkel and Zhao, algorithm 2): lifts the syndrome matrix to the errors'
// rank and projects it back to constant antidiagonals until it settles, then runs least-squares
// PGZ.
#include "pgz.h"

namespace gr::dftcodes::core {
namespace {

class syndrome_repair : public locator
{
public:
    syndrome_repair(int n, int max_length)
        : d_subspace(n, max_length), d_pgz(n, max_length, true), d_repaired(max_length),
          d_next(max_length)
    {
    }

    void score(const syndrome_view& syndrome, int count, double* scores) override
    {
        constexpr int max_rounds = 50;
        const int length = syndrome.base;
        std::copy_n(syndrome.samples, length, d_repaired.begin());
        const syndrome_view repaired{d_repaired.data(), length, length};

        double first_change = 0;
        for (int round = 0; round < max_rounds; ++round) {
            const double change = lift_and_project(
                d_subspace.basis(round ? repaired : syndrome, length, count), length, count);
            first_change = round ? first_change : change;
            // The first round's change is about the noise; far under that, positions stay put.
            if (change <= 1e-6 * first_change || change <= 1e-28 * energy(repaired.samples, length))
                break;
        }
        d_pgz.score(repaired, count, scores);
    }

private:
    //! Returns the energy of the change.
    double lift_and_project(const cplx* basis, int length, int count)
    {
        using vector = Eigen::Map<const Eigen::VectorXcd>;
        const int rows = hankel_svd::rows_for(length), columns = length - rows + 1;
        std::fill_n(d_next.begin(), length, 0.0);
        for (int column = 0; column < columns; ++column) {
            for (int i = 0; i < count; ++i) {
                const vector direction(basis + i * rows, rows);
                Eigen::Map<Eigen::VectorXcd>(&d_next[column], rows) +=
                    direction.dot(vector(&d_repaired[column], rows)) * direction;
            }
        }
        double change = 0;
        for (int l = 0; l < length; ++l) {
            const cplx mean = d_next[l] / double(std::min({l + 1, length - l, columns}));
            change += energy(mean - d_repaired[l]);
            d_repaired[l] = mean;
        }
        return change;
    }

    error_subspace d_subspace;
    pgz d_pgz;
    std::vector<cplx> d_repaired;
    std::vector<cplx> d_next;
};

} // namespace

std::unique_ptr<locator> make_syndrome_repair(int n, int max_length)
{
    return std::make_unique<syndrome_repair>(n, max_length);
}

} // namespace gr::dftcodes::core
