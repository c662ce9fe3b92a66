#include "history.h"

#include "core/numeric/quantile.h"

namespace gr::dftcodes::modem {
namespace {

// Over the upper quartile's. The signal itself peaks at about four times that, and at about 12
// where one value stands among zeros.
constexpr float giant_size = 20;
// Samples taken for a quartile. Among zeros the known symbols only just reach it, and a rough one
// may miss them: so nothing is blanked on its word alone.
constexpr int rough_count = 256, fine_count = 1024;

float size_of(sample x) { return std::max(std::abs(x.real()), std::abs(x.imag())); }

float quartile_from(int taken, const sample* samples, int count)
{
    float sizes[fine_count];
    int live = 0;
    // An odd step meets every part of a symbol.
    for (int i = 0, step = (count / taken + 1) | 1; i < count; i += step)
        live += (sizes[live] = size_of(samples[i])) > 0;
    return core::quantile(sizes, live, 0.75);
}

} // namespace

float upper_quartile(const sample* samples, int count)
{
    return quartile_from(rough_count, samples, count);
}

void history::append(const sample* in, int count)
{
    const int size = int(d_ring.size()), at = int(d_end % size), run = std::min(count, size - at);
    std::copy_n(in, run, &d_ring[at]);
    std::copy(in + run, in + count, d_ring.begin());
    d_end += count;
}

bool history::read(int64_t first, int count, sample* out) const
{
    const int64_t size = d_ring.size(), last = std::min(first + count, d_end);
    std::fill_n(out, count, 0);
    for (int64_t from = std::max({first, d_end - size, int64_t(0)}); from < last;) {
        const int64_t run = std::min(last - from, size - from % size);
        std::copy_n(&d_ring[from % size], run, out + (from - first));
        from += run;
    }

    float level = upper_quartile(out, count);
    const float* parts = core::as_parts(out);
    int giants = 0;
    for (int i = 0; i < 2 * count; ++i)
        giants += std::abs(parts[i]) >= giant_size * level;
    if (giants > 0)
        level = quartile_from(fine_count, out, count);
    if (level < 1e-35f)
        return false;
    const float scale = 1 / level, limit = giant_size * level;
    for (int i = 0; i < count; ++i)
        out[i] = size_of(out[i]) < limit ? out[i] * scale : 0;
    return true;
}

} // namespace gr::dftcodes::modem
