// The generalized and generalized-extended subspace methods (Vaezi and Labeau 2014, sections V
// and VI): MUSIC's function summed over every way to step through the known syndrome samples.
#include "subspace.h"

#include <numeric>

namespace gr::dftcodes::core {
namespace {

class generalized : public locator
{
public:
    generalized(int n, int max_length, bool extended)
        : d_n(n), d_extended(extended), d_subspace(n, max_length), d_svd(max_length),
          d_samples(max_length), d_basis(size_t(max_length + 2) * (max_length + 2) / 4)
    {
    }

    void score(const syndrome_view& syndrome, int count, double* scores) override
    {
        const int longest = d_extended ? syndrome.length : syndrome.base;
        for (int length = std::max(syndrome.base, 2 * count); length <= longest; ++length) {
            d_svd.begin(length);
            for (int step = 1; step < d_n; ++step) {
                if (!gather(syndrome, length, step))
                    continue;
                d_steps[d_svd.add(d_samples.data())] = step;
                if (d_svd.lanes() == simd::batch)
                    flush(count, scores);
            }
            flush(count, scores);
        }
    }

private:
    bool gather(const syndrome_view& syndrome, int length, int step)
    {
        for (int l = 0; l < length; ++l) {
            if (l * step % d_n >= syndrome.length)
                return false;
            d_samples[l] = syndrome.samples[l * step % d_n];
        }
        return std::gcd(step, d_n) == 1;
    }

    void flush(int count, double* scores)
    {
        d_svd.decompose();
        for (int lane = 0; lane < d_svd.lanes(); ++lane) {
            d_svd.vectors(lane, count, d_basis.data());
            d_subspace.add_distances(d_basis.data(), d_svd.rows(), count, scores, d_steps[lane]);
        }
        d_svd.begin(d_svd.length());
    }

    int d_n;
    bool d_extended;
    error_subspace d_subspace;
    hankel_svd d_svd;
    std::array<int, simd::batch> d_steps{};
    std::vector<cplx> d_samples;
    std::vector<cplx> d_basis;
};

} // namespace

std::unique_ptr<locator> make_generalized(int n, int max_length)
{
    return std::make_unique<generalized>(n, max_length, false);
}

std::unique_ptr<locator> make_generalized_extended(int n, int max_length)
{
    return std::make_unique<generalized>(n, max_length, true);
}

} // namespace gr::dftcodes::core
