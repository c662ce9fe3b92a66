#include "gap_filler.h"

namespace gr::dftcodes::repair {
namespace {

// Of a sample's whitened energy: just over the rounding of the FFT.
constexpr double ridge = 1e-12;

} // namespace

void gap_filler::fill(const std::vector<int>& lost, const per_frame<value>& rest,
                      const per_frame<float>& weights, per_frame<value>& change)
{
    // In double precision, or the loud bins' weights would be lost beside the quiet ones'.
    per_frame<std::complex<double>> gram;
    std::copy(weights.begin(), weights.end(), d_inverse.in());
    std::copy_n(d_inverse.run(), frame_size, gram.begin());
    for (int i = 0; i < frame_size; ++i)
        d_inverse.in()[i] = std::complex<double>(rest[i]) * double(weights[i]);
    const std::complex<double>* scores = d_inverse.run();
    const auto between = [&](int a, int b) { return gram[(lost[a] - lost[b]) & (frame_size - 1)]; };
    const double size = gram[0].real();

    value* changes = d_transform.blank_places();
    const int count = int(lost.size()), groups = (count + group - 1) / group;
    for (int part = 0; part < groups; ++part) {
        const int first = part * count / groups, end = (part + 1) * count / groups;
        d_system.clear();
        for (int i = first; i < end; ++i) {
            std::complex<double> score = scores[lost[i]];
            for (int j = 0; j < first; ++j)
                score += between(i, j) * std::complex<double>(changes[lost[j]]);
            d_system.propose([&](int j) { return between(i, first + j); }, (1 + ridge) * size,
                             ridge * size, -score);
            d_system.accept();
        }
        const std::complex<double>* solved = d_system.solve();
        for (int i = first; i < end; ++i)
            changes[lost[i]] = value(*solved++);
    }
    per_frame<value> bins;
    d_transform.to_bins(bins);
    for (int i = 0; i < frame_size; ++i)
        change[i] += bins[i];
}

} // namespace gr::dftcodes::repair
