#include "response.h"

#include "core/numeric/quantile.h"
#include "core/numeric/simd/filter.h"

namespace gr::dftcodes::repair {
namespace {

// In bins. A narrower dip in that guess is a gap between stations.
constexpr int widest_gap_bins = 64;
//! The variance of the guess's error at its peak, and the power of the time by which it falls. A
//! receiver's filter rings on. A click's shape is short, and its loud frequencies are never seen.
struct tap_prior {
    double variance, decay;
};
constexpr tap_prior complex_taps{0.3, 2.3}, real_taps{0.1, 4};
// Of what is known, at each frame and at each event. One that fits nothing, as after retuning,
// makes it forget the third besides.
constexpr float frame_memory = 0.995f, event_memory = 0.99f, misfit_forgetting = 0.1f;
// What one impulse leaves of its event, and at least this share of it, counts as noise on so many
// samples. So a burst teaches little, and one giant does not outweigh hundreds.
constexpr float least_misfit = 1e-3f, misfit_samples = 16;
// By how much more a misfit of the impulse's own size counts. Clicks seldom share a shape.
constexpr float complex_distrust = 1, real_distrust = 300;
// In samples: how far from an event's strongest atom its impulse is sought.
constexpr int search_reach = 2;
// A fit is renewed after so many frames, or once this share of what is known is new.
constexpr int longest_age = 32;
constexpr float new_share = 0.5f;

} // namespace

response::response(const stream_kind& kind) : d_kind(kind) { reset(); }

void response::reset()
{
    d_products.setZero();
    d_energies.setZero();
    d_weight = d_new_weight = 0;
    d_age = longest_age;
}

atom_spectrum response::guess(const background::filter& whitening)
{
    if (!d_kind.is_complex)
        return atom_spectrum::Ones();
    using per_bin = Eigen::Array<float, atom_bins, 1>;
    const per_bin sizes = (spectrum_of(whitening, 0, d_forward).abs2() + 1e-30f).rsqrt();
    auto sorted = sizes;
    per_bin passband =
        (sizes / core::quantile(sorted.data(), atom_bins, passband_quantile)).min(1.f);
    // Morphological closing.
    const auto shifted = [&](int by) {
        per_bin made;
        made << passband.tail(atom_bins - by), passband.head(by);
        return made;
    };
    for (int by = 1; by < widest_gap_bins; by *= 2)
        passband = passband.max(shifted(by));
    for (int by = 1; by < widest_gap_bins; by *= 2)
        passband = passband.min(shifted(atom_bins - by));
    return passband.cast<sample>();
}

void response::learn(residual& left, const atom_list& atoms, const dictionary& shapes)
{
    const auto is_weaker = [](const atom& a, const atom& b) {
        return power(a.amplitude) < power(b.amplitude);
    };
    const int time = std::max_element(atoms.begin(), atoms.end(), is_weaker)->time,
              phases = d_kind.phases;
    const span around{time - lead, time + tail};
    const float level = left.values.mean_power(around) + 1e-20f;
    left.put_back(atoms);
    const auto size_at = [&](int place) {
        const atom tried{place / phases, place % phases, 0};
        return core::energy(shapes.score(tried, left.values)) / shapes.energy(tried.shape);
    };
    int best = time * phases;
    double most = 0;
    for (int place = (time - search_reach) * phases; place < (time + search_reach + 1) * phases;
         ++place)
        if (const double size = size_at(place); size > most)
            std::tie(best, most) = std::pair(place, size);
    const double place =
        best + (phases > 1 ? core::vertex(size_at(best - 1), most, size_at(best + 1)) : 0);
    const atom_spectrum heard =
        spectrum_of(left.values.over(around), -lead, d_forward) * delay_by(time - place / phases);
    const float energy = (left.values.mean_power(around) - level) * around.size();
    left.take_off(atoms);

    const sample amplitude =
        (shapes.spectrum(0).conjugate() * heard).sum() / (atom_bins * shapes.energy());
    const float explained = power(amplitude) * shapes.energy() + 1e-30f;
    const float misfit = std::max(least_misfit, energy / explained - 1);
    const float distrust = 1 + (d_kind.is_complex ? complex_distrust : real_distrust) * misfit;
    const float weight = 1 / (level + explained * misfit * distrust / misfit_samples);
    const float memory = event_memory * (1 - misfit_forgetting * std::min(1.f, misfit));
    const atom_spectrum matched = shapes.spectrum(dictionary::lone_sample).conjugate();
    d_products *= memory;
    core::simd::multiply_terms(heard.data(), matched.data(), weight * std::conj(amplitude),
                               d_products.data(), atom_bins, d_products.data());
    d_energies = memory * d_energies + weight * power(amplitude) * matched.abs2();
    d_weight = memory * d_weight + weight * explained;
    d_new_weight += weight * explained;
}

void response::age()
{
    d_products *= frame_memory;
    d_energies *= frame_memory;
    d_weight *= frame_memory;
    ++d_age;
}

bool response::update(const background::filter& whitening, bool has_new_background)
{
    const bool is_guessed = d_weight < 1;
    if (d_age < longest_age && d_new_weight <= new_share * d_weight &&
        !(is_guessed && has_new_background && d_kind.is_complex))
        return false;
    d_age = d_new_weight = 0;
    d_spectrum = guess(whitening);
    if (is_guessed)
        return true;

    // Least squares for what the taps have beyond the guess. Their prior bridges the loud
    // frequencies, where impulses show little.
    using bins = Eigen::Array<core::cplx, atom_bins, 1>;
    bins::Map(d_inverse.in()) = d_energies.cast<core::cplx>() / atom_bins;
    const bins lags = bins::Map(d_inverse.run());
    bins::Map(d_inverse.in()) =
        (d_products - d_energies * d_spectrum).cast<core::cplx>() / atom_bins;
    const core::cplx* scores = d_inverse.run();
    const tap_prior& prior = d_kind.is_complex ? complex_taps : real_taps;
    d_system.clear();
    for (int tap = 0, time = -lead; tap < response_taps; ++tap, ++time) {
        const double precision = std::pow(1 + std::abs(time), prior.decay) / prior.variance;
        d_system.propose([&](int j) { return lags[tap - j]; }, lags[0].real() + precision,
                         precision, scores[time & (atom_bins - 1)]);
        d_system.accept();
    }
    d_spectrum +=
        spectrum_of(Eigen::ArrayXcd::Map(d_system.solve(), response_taps), -lead, d_forward);
    return true;
}

} // namespace gr::dftcodes::repair
