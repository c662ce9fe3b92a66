// MUSIC and the extended subspace method for DCT and DST codes, whose error subspace is spanned by
// sines or cosines. Vaezi and Labeau (2014) remark that the method carries over.
#include "core/numeric/qr_solver.h"
#include "locator.h"
#include "trigonometric_syndrome.h"

#include <numeric>

namespace gr::dftcodes::core {
namespace {

class trigonometric_music : public locator
{
public:
    trigonometric_music(const code::tables& code, int max_length, bool extended)
        : d_transform(code.frequencies.transform), d_extended(extended), d_svd(code, max_length),
          d_waves(max_length + 1, code.n), d_weights(hankel_svd::rows_for(max_length)),
          d_rest(2 * d_weights.size()), d_solver(max_length, max_length / 2 + spare_positions + 1),
          d_order(code.n)
    {
        for (int p = 0; p < code.n; ++p)
            for (int l = 0; l < d_waves.rows(); ++l) {
                const double angle = (l + first_harmonic(d_transform)) * position_angle(code.n, p);
                d_waves(l, p) = d_transform == transform_kind::dct ? sin(angle) : cos(angle);
            }
    }

    void score(const syndrome_batch& syndromes, const error_counts& counts,
               lane_values* scores) override
    {
        const hankel_svd& svd =
            syndromes.decomposed(d_extended ? syndromes.length : syndromes.base, d_svd);
        svd.weigh_leading(counts.data(), 1, d_weights.data());
        for (int p = 0; p < d_waves.cols(); ++p)
            scores[p] = svd.matrices().complex ? distance<true>(svd, p) : distance<false>(svd, p);
        for (int w = 0; w < syndromes.words; ++w)
            if (counts[w] > 0 && 2 * counts[w] <= svd.length() && svd.is_blurred(w, counts[w] - 1))
                rescore_by_fit(syndromes[w], svd.length(), w, counts[w], scores);
    }

private:
    // A blurred subspace misplaces a burst's end by a position or two. Each one more that is fitted
    // costs about a digit.
    static constexpr int spare_positions = 4;

    // The matrix multiplies the conditioning of its rows' and its columns' waves. A fit to the
    // syndrome itself keeps far more digits, and gives a position without an error no value.
    void rescore_by_fit(const cplx* syndrome, int length, int lane, int count, lane_values* scores)
    {
        const int size = std::min(count + spare_positions, length);
        std::iota(d_order.begin(), d_order.end(), 0);
        std::partial_sort(d_order.begin(), d_order.begin() + size, d_order.end(),
                          [&](int a, int b) { return scores[a][lane] < scores[b][lane]; });
        auto system = d_solver.system(length, size);
        for (int j = 0; j < size; ++j)
            system.col(j) = d_waves.col(d_order[j]).head(length);
        std::copy_n(syndrome, length, &system(0, size));
        d_solver.solve();
        for (int j = 0; j < size; ++j)
            scores[d_order[j]][lane] = -std::abs(system(j, size));
    }

    // The squared distance of the position's unit wave from the error subspace. The waves crowd at
    // the word's ends, where one minus the projection's length would be lost in rounding.
    template <bool Complex>
    lane_values distance(const hankel_svd& svd, int position)
    {
        const int rows = svd.rows(), size = Complex ? 2 * rows : rows;
        double wave_energy = 0;
        for (int i = 0; i < size; ++i) {
            const double value =
                i < rows ? hankel_svd::row_weight(d_transform, i) * d_waves(i, position) : 0;
            d_rest[i] = value;
            wave_energy += value * value;
        }
        for (int column = 0; column < svd.columns(); ++column)
            if ((d_weights[column] > 0).any())
                project_out<Complex>(svd.column(column), rows, d_weights[column]);
        lane_values sum = lane_values::Zero();
        for (int i = 0; i < size; ++i)
            sum += d_rest[i].square();
        return sum / wave_energy;
    }

    template <bool Complex>
    void project_out(const lane_values* column, int rows, const lane_values& weight)
    {
        lane_values real = lane_values::Zero(), imaginary = real;
        for (int i = 0, j = rows; i < rows; ++i, ++j) {
            real += column[i] * d_rest[i];
            if constexpr (Complex) {
                real += column[j] * d_rest[j];
                imaginary += column[i] * d_rest[j] - column[j] * d_rest[i];
            }
        }
        real *= weight;
        imaginary *= weight;
        for (int i = 0, j = rows; i < rows; ++i, ++j) {
            d_rest[i] -= real * column[i];
            if constexpr (Complex) {
                d_rest[i] += imaginary * column[j];
                d_rest[j] -= real * column[j] + imaginary * column[i];
            }
        }
    }

    transform_kind d_transform;
    bool d_extended;
    hankel_svd d_svd;
    Eigen::MatrixXd d_waves; //!< a column for each position
    std::vector<lane_values> d_weights;
    std::vector<lane_values> d_rest; //!< real parts, then imaginary ones
    qr_solver<cplx> d_solver;
    std::vector<int> d_order;
};

} // namespace

std::unique_ptr<locator> make_trigonometric_music(const code::tables& code, int max_length,
                                                  bool extended)
{
    return std::make_unique<trigonometric_music>(code, max_length, extended);
}

} // namespace gr::dftcodes::core
