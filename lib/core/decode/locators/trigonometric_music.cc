// MUSIC and the extended subspace method for DCT and DST codes, whose error subspace is spanned by
// sines or cosines. Vaezi and Labeau (2014) remark that the method carries over.
#include "locator.h"
#include "trigonometric_syndrome.h"

namespace gr::dftcodes::core {
namespace {

class trigonometric_music : public locator
{
public:
    trigonometric_music(const code::tables& code, int max_length, bool extended)
        : d_extended(extended), d_svd(code, max_length),
          d_waves(hankel_svd::rows_for(max_length), code.n), d_weights(d_waves.rows()),
          d_rest(2 * d_waves.rows())
    {
        const transform_kind transform = code.frequencies.transform;
        for (int p = 0; p < code.n; ++p)
            for (int row = 0; row < d_waves.rows(); ++row) {
                const double angle = (row + first_harmonic(transform)) * position_angle(code.n, p);
                d_waves(row, p) = hankel_svd::row_weight(transform, row) *
                                  (transform == transform_kind::dct ? sin(angle) : cos(angle));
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
    }

private:
    // The squared distance of the position's unit wave from the error subspace. The waves crowd at
    // the word's ends, where one minus the projection's length would be lost in rounding.
    template <bool Complex>
    lane_values distance(const hankel_svd& svd, int position)
    {
        const int rows = svd.rows(), size = Complex ? 2 * rows : rows;
        for (int i = 0; i < size; ++i)
            d_rest[i] = i < rows ? d_waves(i, position) : 0;
        for (int column = 0; column < svd.columns(); ++column)
            if ((d_weights[column] > 0).any())
                project_out<Complex>(svd.column(column), rows, d_weights[column]);
        lane_values sum = lane_values::Zero();
        for (int i = 0; i < size; ++i)
            sum += d_rest[i].square();
        return sum / d_waves.col(position).head(rows).squaredNorm();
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

    bool d_extended;
    hankel_svd d_svd;
    Eigen::MatrixXd d_waves; //!< a column for each position
    std::vector<lane_values> d_weights;
    std::vector<lane_values> d_rest; //!< real parts, then imaginary ones
};

} // namespace

std::unique_ptr<locator> make_trigonometric_music(const code::tables& code, int max_length,
                                                  bool extended)
{
    return std::make_unique<trigonometric_music>(code, max_length, extended);
}

} // namespace gr::dftcodes::core
