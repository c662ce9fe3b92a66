#include "screen.h"

#include <numeric>

namespace gr::dftcodes::core {
namespace {

// An error of less than this many times the noise in the message does no harm in the wrong place.
constexpr double harmless_size = 4;

} // namespace

template <class T>
screen<T>::screen(const check_space& space) : d_space(space), d_maps(space.maps<P>())
{
    if (space.n > simd::max_pursuit_length || space.extra > 0)
        return;
    const int width = simd::padded<P>(space.n);
    d_closed = aligned_array<P>(width);
    for (int p = 0; p < width; ++p)
        d_closed[p] = p < space.n && space.searchable[p] ? 0 : P(1e30);
    d_scratch = aligned_array<P>((simd::max_pursued + 2) * 2 * (width + simd::max_pursued));
    d_checks = aligned_array<P>(simd::batch * parts<T> * width);
    d_shrunk.resize(simd::batch * space.n);
    const int max_errors =
        std::min({simd::max_pursued, int(greedy_stage.max_load * space.dimension),
                  space.searchable_count - 1});
    const P* projector = d_maps.projector.column(0);
    d_job = {space.n,
             width,
             is_complex<T>,
             max_errors,
             projector,
             int(d_maps.projector.column(1) - projector),
             d_closed.data(),
             d_scratch.data(),
             P(space.projector_diagonal())};
    for (int count = 0; count <= max_errors; ++count)
        d_residual_limits.push_back(noise_limit<T>(space.dimension - count, residual_deviations));
}

// The screen leaves out the ridge and dense noise, so both must be negligible.
template <class T>
bool screen<T>::suits(const belief& believed)
{
    if (d_job.max_errors <= 0 || !(believed.noise > 1e-20 && believed.noise < 1e15))
        return false;
    d_prior.update(believed.rate, 0, d_space);
    d_caution = caution_at(overload_of(believed, d_space));
    return believed.noise < 0.01 * believed.signal && believed.dense < 0.05 &&
           d_prior.dense < 1e-3 && d_prior.rate * d_space.n < d_job.max_errors;
}

template <class T>
bool screen<T>::is_beyond_doubt(double noise) const
{
    const int size = d_found.size;
    const double to_size = 1 / (d_space.signal_dimension() * noise);
    if (!(d_found.residual <= noise * d_residual_limits[size - (d_found.last_share < 0.5)]) ||
        (d_found.rival_gain > -max_reach &&
         d_found.rival_gain > -reach_of(d_found.rival_energy * to_size)))
        return false;
    if (size == 0)
        return true;
    if (!(d_found.least_leverage * (size > 1 ? greedy_stage.max_gain : 100) > d_job.diagonal))
        return false;

    const change_bound<T> bound(d_job.offset, d_job.diagonal + d_job.loading,
                                d_found.least_leverage, d_found.rival_gain);
    for (int i = 0; i < size; ++i) {
        if (d_found.noise_gains[i] * d_job.diagonal > greedy_stage.max_gain)
            return false;
        const double fit = d_job.scale * energy(value(i)) / d_found.noise_gains[i];
        const double hope = bound.drop_or_swap(fit);
        if (hope < -max_reach)
            continue;
        const double error_size = energy(value(i)) * to_size;
        const bool is_weighed = i == size - 1 && d_found.last_share < 1;
        if (error_size < harmless_size ? !is_weighed && bound.drop(fit) > -2
                                       : hope > -reach_of(error_size))
            return false;
    }
    return true;
}

template <class T>
double screen<T>::variance(int i, double noise) const
{
    const double share = i == d_found.size - 1 ? d_found.last_share : 1;
    return share * noise * std::max(0.0, d_found.noise_gains[i] - 1.0) +
           (share < 1 ? (1 / share - 1) * energy(value(i)) : 0);
}

template <class T>
bool screen<T>::decode_word(const T* received, const P* checks, const belief& believed, T* shrunk,
                            lesson& taught)
{
    const int n = d_space.n;
    const double noise = believed.noise, per_dimension = 1.0 / d_space.signal_dimension();
    double word_energy = simd::energy(as_parts(received), n * parts<T>);
    // Beyond this, rounding is no longer far under the noise. NaN and silence fail here too.
    if (!(word_energy > noise && word_energy < (std::is_same_v<P, float> ? 1e8 : 1e10) * noise))
        return false;
    const double check_energy = simd::energy(checks, d_job.width * parts<T>);
    const double signal =
        signal_in_word(believed, std::max(0.0, word_energy - check_energy) * per_dimension);
    const search_model model =
        model_for(believed, d_prior, n, noise, signal, check_energy / d_job.diagonal);
    if (P(model.loading) != d_job.loading || model.log_odds != d_log_odds) {
        d_job.loading = P(model.loading);
        d_log_odds = model.log_odds;
        d_job.offset = P(half<T> * std::log(d_job.loading) + d_log_odds);
    }
    if (model.ridge > 0.02 || !simd::pursue(d_job, checks, d_found) || !is_beyond_doubt(noise))
        return false;

    const P shrink = P(1 - model.ridge);
    for (int j = 0; j < n * parts<T>; ++j)
        as_parts(shrunk)[j] = shrink * as_parts(received)[j];
    taught = {taught.wanted};
    taught.count = d_found.size - (d_found.last_share < 0.5);
    double predicted = 0;
    for (int i = 0; i < d_found.size; ++i) {
        const int position = d_found.positions[i];
        const T repaired = received[position] - value(i);
        shrunk[position] = shrink * repaired;
        word_energy += energy(repaired) - energy(received[position]);
        predicted += variance(i, noise);
        if (i < taught.count)
            taught.add_impulse(energy(value(i)), believed);
    }
    taught.fits = error_is_small(predicted, 0, d_space, noise);
    d_reliable = error_is_small(d_caution * predicted, 0, d_space, noise);
    taught.freedom = d_space.dimension - taught.count;
    taught.residual = d_found.residual;
    taught.signal = (word_energy - taught.residual) * per_dimension - noise;
    return true;
}

template <class T>
void screen<T>::report(const decoder_buffers<T>& buffers, size_t index, double noise,
                       const lesson& taught) const
{
    const size_t n = d_space.n, first = index * n;
    if (buffers.count)
        buffers.count[index] = taught.count;
    if (buffers.reliable)
        buffers.reliable[index] = d_reliable;
    if (buffers.errors) {
        std::fill_n(as_parts(buffers.errors + first), n * parts<T>, 0);
        for (int i = 0; i < taught.count; ++i)
            buffers.errors[first + d_found.positions[i]] = value(i);
    }
    if (buffers.repaired) {
        std::copy_n(buffers.received + first, n, buffers.repaired + first);
        for (int i = 0; i < d_found.size; ++i)
            buffers.repaired[first + d_found.positions[i]] -= value(i);
    }
    if (buffers.predicted_error) {
        std::fill_n(buffers.predicted_error + first, n, 0);
        for (int i = 0; i < d_found.size; ++i)
            buffers.predicted_error[first + d_found.positions[i]] = float(variance(i, noise));
    }
}

template <class T>
typename screen<T>::passed_words screen<T>::decode(const decoder_buffers<T>& buffers, size_t first,
                                                   int count, const belief& believed,
                                                   lesson* lessons)
{
    passed_words passed;
    if (!suits(believed))
        return passed;
    const int n = d_space.n;
    d_job.scale = P(half<T> / believed.noise);
    d_maps.projector.apply(as_parts(buffers.received + first * n), count, d_checks.data());
    for (int slot = 0; slot < count; ++slot) {
        const size_t index = first + slot;
        const uint8_t* mask = buffers.erased ? buffers.erased + index * n : nullptr;
        if (mask && std::accumulate(mask, mask + n, 0) > 0)
            continue;
        if (!decode_word(buffers.received + index * n, &d_checks[slot * parts<T> * d_job.width],
                         believed, &d_shrunk[slot * n], lessons[slot]))
            continue;
        passed.set(slot);
        report(buffers, index, believed.noise, lessons[slot]);
    }
    d_maps.to_message.apply(as_parts(d_shrunk.data()), count,
                            as_parts(buffers.message + first * d_space.code.k));
    return passed;
}

template class screen<float>;
template class screen<double>;
template class screen<std::complex<float>>;
template class screen<cplx>;

} // namespace gr::dftcodes::core
