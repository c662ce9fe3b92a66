#include "music_screen.h"

#include "core/decode/locators/hankel_svd.h"

#include <utility>

namespace gr::dftcodes::core {
namespace {

// A word's energy times its largest noise gain, over the noise. Up to this, single precision adds
// under 1e-4 to the error that the noise leaves, and no impulse is large enough to be erased.
constexpr double max_dynamic_range = 1e9;

} // namespace

template <class T>
bool music_screen<T>::suits(const check_space& space, const decoder_options& options)
{
    return options.method == "music" && options.count_rule == "threshold" && space.extra == 0 &&
           quick_music::suits(space, space.syndrome_length);
}

template <class T>
music_screen<T>::music_screen(const check_space& space, double unit_threshold, int max_errors)
    : screen<T>(space), d_unit_threshold(unit_threshold), d_max_errors(max_errors),
      d_to_syndrome(space.code.check_rows(space.syndrome_length), packed<T>, layout::complex),
      d_music(space, space.syndrome_length), d_lanes(simd::batch * d_to_syndrome.output_size()),
      d_lane_counts(simd::batch), d_starts(max_errors + 1),
      d_syndromes(max_screened * d_to_syndrome.output_size()), d_positions(max_errors),
      d_system(max_errors * (max_errors + 1)), d_values(max_errors), d_gains(max_errors)
{
    d_counter.rows = hankel_svd::rows_for(space.syndrome_length);
    d_counter.columns = space.syndrome_length + 1 - d_counter.rows;
    d_scratch = aligned_array<double>(d_counter.scratch_size());
    d_counter.samples = d_lanes.data();
    d_counter.counts = d_lane_counts.data();
    d_counter.scratch = d_scratch.data();
    for (int count = 0; count <= max_errors; ++count)
        d_residual_limits.push_back(noise_limit<T>(space.dimension - count, plausible_deviations));
}

//! Returns whether any word may pass.
template <class T>
bool music_screen<T>::admit(const decoder_buffers<T>& buffers, size_t first, int words,
                            double noise)
{
    simd::energies(as_parts(buffers.received + first * d_space.n), d_space.n * parts<T>, words,
                   d_energies.data());
    bool any = false;
    for (int slot = 0; slot < words; ++slot) {
        // NaN and silence fail here too.
        const bool may_pass = d_energies[slot] > noise &&
                              d_energies[slot] < max_dynamic_range * noise &&
                              !this->has_erasures(buffers, first + slot);
        d_counts[slot] = may_pass ? 0 : in_doubt;
        any |= may_pass;
    }
    return any;
}

template <class T>
void music_screen<T>::count_errors(int words, double noise)
{
    const int size = d_to_syndrome.output_size();
    simd::energies(d_syndromes.data(), size, words, d_residuals.data());
    d_counter.threshold = d_unit_threshold * noise;
    // No eigenvalue is above the trace, which holds each sample at most once for each column.
    const double clean_energy = d_counter.threshold / d_counter.columns;
    int uncounted = 0;
    for (int slot = 0; slot < words; ++slot) {
        d_slots[uncounted] = slot;
        uncounted += (d_counts[slot] != in_doubt) & (d_residuals[slot] > clean_energy);
    }
    for (int start = 0; start < uncounted; start += simd::batch) {
        const int lanes = std::min(simd::batch, uncounted - start);
        for (int lane = 0; lane < lanes; ++lane) {
            const P* values = syndrome(d_slots[start + lane]);
            for (int i = 0; i < size; ++i)
                d_lanes[i * simd::batch + lane] = values[i];
        }
        simd::count_singular_values(d_counter);
        for (int lane = 0; lane < lanes; ++lane)
            d_counts[d_slots[start + lane]] = std::min(int(d_lane_counts[lane]), d_max_errors);
    }
}

//! Lists the words from most errors to none, as a search costs as much as its dearest lane.
//! Returns how many are not in doubt.
template <class T>
int music_screen<T>::sort_by_count(int words)
{
    std::fill(d_starts.begin(), d_starts.end(), 0);
    for (int slot = 0; slot < words; ++slot)
        if (d_counts[slot] != in_doubt)
            ++d_starts[d_counts[slot]];
    int total = 0;
    for (int count = d_max_errors; count >= 0; --count)
        total += std::exchange(d_starts[count], total);
    for (int slot = 0; slot < words; ++slot)
        if (d_counts[slot] != in_doubt)
            d_slots[d_starts[d_counts[slot]]++] = slot;
    return total;
}

// The sweep operator turns the normal equations [G b] into [inverse(G) x], which holds the noise
// gains and the values. A `Count` of 0 is not fixed.
template <class T>
template <int Count>
bool music_screen<T>::fit(int slot, double noise)
{
    using S = wide<T>;
    const int count = Count ? Count : d_counts[slot], width = count + 1;
    S in_registers[Count * (Count + 1) + 1];
    S* system = Count ? in_registers : d_system.data();
    const auto pattern = [&](int i) { return as_vector(d_to_syndrome.column(d_positions[i])); };
    Eigen::Map<Eigen::VectorX<T>> left(reinterpret_cast<T*>(syndrome(slot)), pattern(0).size());
    for (int i = 0; i < count; ++i) {
        for (int j = 0; j < count; ++j)
            system[i * width + j] = planar_at<S>(d_space.doubles.projector.column(d_positions[j]),
                                                 d_space.width, d_positions[i]);
        system[i * width + count] = pattern(i).dot(left);
    }
    for (int j = 0; j < count; ++j) {
        S* row = system + j * width;
        const double reciprocal = 1 / std::real(std::exchange(row[j], 1));
        if (!(reciprocal > 0))
            return false;
        for (int c = 0; c < width; ++c)
            row[c] *= reciprocal;
        for (int i = 0; i < count; ++i) {
            if (i == j)
                continue;
            S* other = system + i * width;
            const S factor = std::exchange(other[j], 0);
            for (int c = 0; c < width; ++c)
                other[c] -= factor * row[c];
        }
    }
    for (int i = 0; i < count; ++i) {
        d_gains[i] = std::real(system[i * width + i]);
        if (!(d_gains[i] * d_energies[slot] < max_dynamic_range * noise))
            return false;
        d_values[i] = T(system[i * width + count]);
        left -= d_values[i] * pattern(i);
    }
    d_residuals[slot] = left.squaredNorm();
    return true;
}

template <class T>
bool music_screen<T>::settle(const decoder_buffers<T>& buffers, size_t first, int slot,
                             double noise)
{
    const int count = d_counts[slot];
    // Short loops cost more than their work unless their length is known.
    const bool is_fitted = count == 0 || (count == 1   ? fit<1>(slot, noise)
                                          : count == 2 ? fit<2>(slot, noise)
                                                       : fit<0>(slot, noise));
    if (!is_fitted || !(d_residuals[slot] <= noise * d_residual_limits[count]))
        return false;
    const auto value = [&](int i) { return d_values[i]; };
    const auto variance = [&](int i) { return noise * std::max(0.0, d_gains[i] - 1); };
    double predicted = 0;
    for (int i = 0; i < count; ++i) {
        this->mend(d_positions[i], value(i), buffers.message + (first + slot) * d_space.code.k);
        predicted += variance(i);
    }
    this->report(buffers, first + slot, error_is_small(predicted, d_energies[slot], d_space, noise),
                 d_positions.data(), count, count, value, variance);
    return true;
}

template <class T>
void music_screen<T>::decode(const decoder_buffers<T>& buffers, size_t first, int count,
                             const channel_model& channel, observation* observations,
                             passed_words& passed)
{
    const double noise = channel.noise;
    if (!this->is_in_range(noise) || !admit(buffers, first, count, noise))
        return;
    const P* received = as_parts(buffers.received + first * d_space.n);
    d_to_syndrome.apply(received, count, d_syndromes.data());
    this->d_maps.to_message.apply(received, count,
                                  as_parts(buffers.message + first * d_space.code.k));
    count_errors(count, noise);
    const int counted = sort_by_count(count);

    for (int start = 0; start < counted; start += quick_music::lanes) {
        const int* slots = &d_slots[start];
        const int lanes = std::min(quick_music::lanes, counted - start);
        int damaged = 0;
        for (; damaged < lanes && d_counts[slots[damaged]] > 0; ++damaged)
            d_music.load(damaged, syndrome(slots[damaged]), d_counts[slots[damaged]]);
        if (damaged > 0)
            d_music.search(damaged);
        for (int lane = 0; lane < lanes; ++lane) {
            const int slot = slots[lane];
            passed[slot] = (lane >= damaged || d_music.read(lane, d_positions.data())) &&
                           settle(buffers, first, slot, noise);
            observations[slot].silent = false;
            observations[slot].giants = 0;
        }
    }
}

template class music_screen<float>;
template class music_screen<double>;
template class music_screen<std::complex<float>>;
template class music_screen<cplx>;

} // namespace gr::dftcodes::core
