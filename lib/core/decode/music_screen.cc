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
      d_music(space, space.syndrome_length),
      d_syndromes(max_screened * d_to_syndrome.output_size()),
      d_lanes(simd::batch * d_to_syndrome.output_size()), d_counts(simd::batch),
      d_uncounted(max_screened), d_starts(max_errors + 1), d_positions(max_errors),
      d_system(max_errors * (max_errors + 1)), d_values(max_errors), d_gains(max_errors)
{
    d_counter.rows = hankel_svd::rows_for(space.syndrome_length);
    d_counter.columns = space.syndrome_length + 1 - d_counter.rows;
    d_scratch = aligned_array<double>(d_counter.scratch_size());
    d_counter.samples = d_lanes.data();
    d_counter.counts = d_counts.data();
    d_counter.scratch = d_scratch.data();
    d_admitted.reserve(max_screened);
    d_sorted.reserve(max_screened);
    for (int count = 0; count <= max_errors; ++count)
        d_residual_limits.push_back(noise_limit<T>(space.dimension - count, plausible_deviations));
}

template <class T>
void music_screen<T>::admit(const decoder_buffers<T>& buffers, size_t first, int count,
                            double noise)
{
    const int n = d_space.n;
    d_admitted.clear();
    for (int slot = 0; slot < count; ++slot) {
        const P* word = as_parts(buffers.received + (first + slot) * n);
        const double word_energy = simd::energy(word, n * parts<T>);
        // NaN and silence fail here too.
        if (word_energy > noise && word_energy < max_dynamic_range * noise &&
            !this->has_erasures(buffers, first + slot))
            d_admitted.push_back({slot, 0, word_energy});
    }
}

//! Leaves -1 for a count that is in doubt.
template <class T>
void music_screen<T>::count_errors(double noise)
{
    const int size = d_to_syndrome.output_size();
    d_counter.threshold = d_unit_threshold * noise;
    // No eigenvalue is above the trace, which holds each sample at most once for each column.
    int uncounted = 0;
    for (size_t i = 0; i < d_admitted.size(); ++i) {
        candidate& word = d_admitted[i];
        word.residual = simd::energy(syndrome(word.slot), size);
        d_uncounted[uncounted] = int(i);
        uncounted += word.residual * d_counter.columns > d_counter.threshold;
    }
    for (int start = 0; start < uncounted; start += simd::batch) {
        const int lanes = std::min(simd::batch, uncounted - start);
        for (int lane = 0; lane < lanes; ++lane) {
            const P* values = syndrome(d_admitted[d_uncounted[start + lane]].slot);
            for (int i = 0; i < size; ++i)
                d_lanes[i * simd::batch + lane] = values[i];
        }
        simd::count_singular_values(d_counter);
        for (int lane = 0; lane < lanes; ++lane)
            d_admitted[d_uncounted[start + lane]].count =
                std::min(int(d_counts[lane]), d_max_errors);
    }
}

// A search costs as much as its lane with the most errors, so like goes with like.
template <class T>
void music_screen<T>::sort_by_count()
{
    std::fill(d_starts.begin(), d_starts.end(), 0);
    for (const candidate& word : d_admitted)
        if (word.count >= 0)
            ++d_starts[word.count];
    int total = 0;
    for (int count = d_max_errors; count >= 0; --count)
        total += std::exchange(d_starts[count], total);
    d_sorted.resize(total);
    for (const candidate& word : d_admitted)
        if (word.count >= 0)
            d_sorted[d_starts[word.count]++] = word;
}

// The sweep operator turns [G b] into [inverse(G) x]: the noise gains and the values at once.
template <class T>
bool music_screen<T>::fit(candidate& word, double noise)
{
    using S = wide<T>;
    const int count = word.count, width = count + 1;
    const auto pattern = [&](int i) { return as_vector(d_to_syndrome.column(d_positions[i])); };
    syndrome_vector left(reinterpret_cast<T*>(syndrome(word.slot)), pattern(0).size());
    for (int i = 0; i < count; ++i) {
        for (int j = 0; j < count; ++j)
            d_system[i * width + j] = planar_at<S>(d_space.doubles.projector.column(d_positions[j]),
                                                   d_space.width, d_positions[i]);
        d_system[i * width + count] = pattern(i).dot(left);
    }
    for (int j = 0; j < count; ++j) {
        S* row = &d_system[j * width];
        const double reciprocal = 1 / std::real(std::exchange(row[j], 1));
        if (!(reciprocal > 0))
            return false;
        for (int c = 0; c < width; ++c)
            row[c] *= reciprocal;
        for (int i = 0; i < count; ++i) {
            if (i == j)
                continue;
            S* other = &d_system[i * width];
            const S factor = std::exchange(other[j], 0);
            for (int c = 0; c < width; ++c)
                other[c] -= factor * row[c];
        }
    }
    for (int i = 0; i < count; ++i) {
        d_gains[i] = std::real(d_system[i * width + i]);
        if (!(d_gains[i] * word.energy < max_dynamic_range * noise))
            return false;
        d_values[i] = T(d_system[i * width + count]);
        left -= d_values[i] * pattern(i);
    }
    word.residual = left.squaredNorm();
    return true;
}

template <class T>
bool music_screen<T>::settle(const decoder_buffers<T>& buffers, size_t index, candidate& word,
                             double noise)
{
    if ((word.count > 0 && !fit(word, noise)) ||
        !(word.residual <= noise * d_residual_limits[word.count]))
        return false;
    const auto value = [&](int i) { return d_values[i]; };
    const auto variance = [&](int i) { return noise * std::max(0.0, d_gains[i] - 1); };
    double predicted = 0;
    for (int i = 0; i < word.count; ++i) {
        this->mend(d_positions[i], value(i), buffers.message + index * d_space.code.k);
        predicted += variance(i);
    }
    this->report(buffers, index, error_is_small(predicted, word.energy, d_space, noise),
                 d_positions.data(), word.count, word.count, value, variance);
    return true;
}

template <class T>
void music_screen<T>::decode(const decoder_buffers<T>& buffers, size_t first, int count,
                             const channel_model& channel, observation* observations,
                             passed_words& passed)
{
    const double noise = channel.noise;
    if (!this->is_in_range(noise))
        return;
    admit(buffers, first, count, noise);
    if (d_admitted.empty())
        return;
    const P* received = as_parts(buffers.received + first * d_space.n);
    d_to_syndrome.apply(received, count, d_syndromes.data());
    this->d_maps.to_message.apply(received, count,
                                  as_parts(buffers.message + first * d_space.code.k));
    count_errors(noise);
    sort_by_count();

    for (size_t start = 0; start < d_sorted.size(); start += quick_music::lanes) {
        candidate* words = &d_sorted[start];
        const int size = int(std::min<size_t>(quick_music::lanes, d_sorted.size() - start));
        int damaged = 0;
        for (; damaged < size && words[damaged].count > 0; ++damaged)
            d_music.load(damaged, syndrome(words[damaged].slot), words[damaged].count);
        if (damaged > 0)
            d_music.search(damaged);
        for (int lane = 0; lane < size; ++lane) {
            const int slot = words[lane].slot;
            passed[slot] = (lane >= damaged || d_music.read(lane, d_positions.data())) &&
                           settle(buffers, first + slot, words[lane], noise);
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
