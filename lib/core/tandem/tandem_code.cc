#include "tandem_tables.h"

#include "core/numeric/checks.h"

namespace gr::dftcodes {

using namespace core;

static double tightness_defect(const tandem_code::tables& made)
{
    const int size = int(made.taps.size());
    double worst = 0;
    for (int r = 0; r < made.k; ++r) {
        double sum = 0;
        for (int lag = -(size / made.bands) * made.bands; lag < size; lag += made.bands) {
            double product = 0;
            for (int j = r; j < size; j += made.k)
                product += j + lag >= 0 && j + lag < size ? made.taps[j] * made.taps[j + lag] : 0;
            sum += std::abs(made.k * made.bands * product / made.gain - (lag == 0));
        }
        worst = std::max(worst, sum);
    }
    return worst;
}

tandem_code::tandem_code(int n, int bands, int k, std::vector<double> prototype)
{
    check_range("n", n, 3, max_rows);
    if (!(n > bands && bands > k && k > 0))
        refuse("a tandem code needs n > bands > k > 0, not ", n, ", ", bands, ", ", k);
    check_range("the prototype's length", long(prototype.size()), k, max_span * k);
    auto made = std::make_unique<tables>();
    made->n = n;
    made->bands = bands;
    made->k = k;
    made->taps = std::move(prototype);
    const int size = int(made->taps.size());
    made->span = (size - 1) / k;
    made->gain = bands * energy(made->taps.data(), size);
    if (!(made->gain > 1e-30 && made->gain < 1e30))
        refuse("the prototype must be finite, and not all zero");
    made->defect = tightness_defect(*made);

    made->mixing.setZero(n, bands);
    for (int i = 0; i < n; ++i)
        for (int r = 0; r < bands; ++r)
            for (int l = 0; l < bands; ++l)
                made->mixing(i, r) += turn(i * l, n) * turn(l * r, bands) / std::sqrt(n);
    made->spread = {made->mixing * k, layout::complex, layout::complex};
    made->gather = {made->mixing.adjoint(), layout::complex, layout::complex};

    made->overlaps.setZero(bands, 2 * made->span + 1);
    for (int lag = -made->span; lag <= made->span; ++lag)
        for (int j = std::max(0, -lag * k); j < std::min(size, size - lag * k); ++j)
            made->overlaps(j % bands, lag + made->span) +=
                k * made->taps[j] * made->taps[j + lag * k] / made->gain;
    d_tables = std::move(made);
}

tandem_code::~tandem_code() = default;

int tandem_code::n() const { return d_tables->n; }
int tandem_code::bands() const { return d_tables->bands; }
int tandem_code::k() const { return d_tables->k; }
const std::vector<double>& tandem_code::prototype() const { return d_tables->taps; }

size_t tandem_code::columns_for(size_t samples) const
{
    return samples ? (samples + prototype().size() - 2) / k() + 1 : 0;
}

tandem_encoder::tandem_encoder(tandem_code::sptr code) : d_code(std::move(code))
{
    if (!d_code)
        refuse("an encoder needs a tandem code");
    d_history.resize(2 * d_code->prototype().size());
    d_phases.resize(d_code->bands());
}

void tandem_encoder::encode(const cplx* samples, cplx* column)
{
    const tandem_code::tables& code = d_code->internals();
    const int size = int(code.taps.size());
    // Newest first, so that the history lines up with the taps.
    const auto push = [&](cplx sample) {
        const int at = size - 1 - int(d_count++ % size);
        d_history[at] = d_history[at + size] = energy(sample) < 1e200 ? sample : 0;
        return &d_history[at];
    };
    const int newest_phase = int(d_count % code.bands);
    const cplx* history = push(samples[0]);
    for (int first = 0; first < code.bands; ++first) {
        cplx sum = 0;
        for (int j = first; j < size; j += code.bands)
            sum += code.taps[j] * history[j];
        d_phases[newest_phase - first + (first > newest_phase ? code.bands : 0)] = sum;
    }
    code.spread.apply(as_parts(d_phases.data()), 1, as_parts(column));
    std::for_each(samples + 1, samples + code.k, push);
}

void tandem_encoder::restart()
{
    std::fill(d_history.begin(), d_history.end(), 0.0);
    d_count = 0;
}

} // namespace gr::dftcodes
