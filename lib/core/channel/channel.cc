#include <gnuradio/dftcodes/channel.h>

#include "core/numeric/archive.h"
#include "core/numeric/checks.h"
#include "core/numeric/random.h"
#include "core/numeric/scalar.h"

#include <mutex>

namespace gr::dftcodes {

using namespace core;

namespace {

void check(const channel_options& options)
{
    check_variance("noise_variance", options.noise_variance);
    check_variance("impulse_variance", options.impulse_variance);
    check_share("impulse_rate", options.impulse_rate);
    check_share("erasure_rate", options.erasure_rate);
    check_range("burst_length", options.burst_length, 1, 1 << 30);
    check_choice("shape", options.shape, {"gaussian", "fixed"});
    if (!options.errors_per_word)
        return;
    if (!options.word_length)
        refuse("errors_per_word needs word_length, the code's n");
    check_range("word_length", *options.word_length, 1, 1 << 30);
    check_range("errors_per_word", *options.errors_per_word, 0, *options.word_length);
    if (options.impulse_rate > 0 || options.burst_length > 1)
        refuse("errors_per_word replaces impulse_rate and burst_length: set them to 0 and 1");
}

} // namespace

//! Bursts that never overlap and start at random, found by drawing the gaps between them.
class burst_process
{
public:
    explicit burst_process(uint64_t seed) : d_random(seed) {}

    void configure(double coverage, int length)
    {
        const double start_chance = coverage / (length - coverage * (length - 1));
        if (start_chance == d_start_chance && length == d_length)
            return;
        d_start_chance = start_chance;
        d_length = length;
        draw_burst();
    }

    template <class Hit>
    void advance(size_t count, Hit hit)
    {
        size_t at = 0;
        while (d_gap < count - at) {
            at += d_gap;
            d_gap = 0;
            hit(at++);
            if (--d_left == 0)
                draw_burst();
        }
        d_gap -= count - at;
    }

private:
    void draw_burst()
    {
        const double gap =
            std::log(d_random.uniform()) / std::log1p(-std::min(d_start_chance, 1.0));
        d_gap = d_start_chance > 0 && gap < 1e18 ? uint64_t(gap) : UINT64_MAX;
        d_left = d_length;
    }

    random_bits d_random;
    double d_start_chance = -1;
    int d_length = 0;
    uint64_t d_gap = 0;
    int d_left = 0;
};

// Each effect has its own stream, so that changing one leaves the others as they were.
struct channel_draws {
    explicit channel_draws(random_bits seeds)
        : noise(seeds.next()), sizes(seeds.next()), impulses(seeds.next()), erasures(seeds.next()),
          positions(seeds.next())
    {
    }

    void configure(const channel_options& options)
    {
        impulses.configure(options.impulse_rate, options.burst_length);
        erasures.configure(options.erasure_rate, 1);
    }

    random_normals noise;
    random_normals sizes;
    burst_process impulses;
    burst_process erasures;
    random_bits positions;
    int samples_left = 0; //!< of the word under way
    int errors_left = 0;
};

class impulsive_channel::state
{
public:
    explicit state(const channel_options& options)
        : d_options(options), d_draws(random_bits(options.seed))
    {
        change([](channel_options&) {});
    }

    void reset()
    {
        const std::lock_guard lock(d_mutex);
        d_draws = channel_draws(random_bits(d_options.seed));
        d_draws.configure(d_options);
    }

    void realign()
    {
        const std::lock_guard lock(d_mutex);
        d_draws.samples_left = 0;
    }

    void visit(archive& fields)
    {
        const std::lock_guard lock(d_mutex);
        auto& [noise, impulse, rate, burst, seed, shape, errors, length, erasures] = d_options;
        fields(noise, impulse, rate, burst, seed, shape, errors, length, erasures, d_draws);
    }

    template <class Edit>
    void change(Edit edit)
    {
        const std::lock_guard lock(d_mutex);
        channel_options edited = d_options;
        edit(edited);
        check(edited);
        d_options = edited;
        d_draws.configure(d_options);
    }

    template <class T>
    void transmit(const T* in, size_t count, T* out, uint8_t* marks)
    {
        const std::lock_guard lock(d_mutex);
        add_noise(as_parts(in), count * parts<T>, as_parts(out),
                  part_of<T>(std::sqrt(d_options.noise_variance / parts<T>)));
        if (marks)
            std::fill_n(marks, count, untouched);

        const bool fixed = d_options.shape == "fixed";
        const auto hit = [&](size_t i) {
            out[i] += T(draw_impulse<wide<T>>(fixed));
            if (marks)
                marks[i] = impulse;
        };
        if (d_options.errors_per_word)
            hit_each_word(count, hit);
        else
            d_draws.impulses.advance(count, hit);

        d_draws.erasures.advance(count, [&](size_t i) {
            std::fill_n(as_parts(out + i), parts<T>, NAN);
            if (marks)
                marks[i] = erasure;
        });
    }

private:
    template <class Part>
    void add_noise(const Part* in, size_t count, Part* out, Part deviation)
    {
        for (size_t done = 0; done < count;) {
            size_t size = count - done;
            const float* normals = d_draws.noise.take(size);
            for (size_t i = 0; i < size; ++i)
                out[done + i] = in[done + i] + deviation * normals[i];
            done += size;
        }
    }

    template <class S>
    S draw_impulse(bool fixed)
    {
        S value{};
        for (int i = 0; i < parts<S>; ++i)
            as_parts(&value)[i] = d_draws.sizes.next();
        if (!fixed)
            return value * std::sqrt(d_options.impulse_variance / parts<S>);
        const S direction = value == S{} ? S(1) : value / std::abs(value);
        return direction * std::sqrt(d_options.impulse_variance);
    }

    // Selection sampling: every set of positions is equally likely, with no look ahead.
    template <class Hit>
    void hit_each_word(size_t count, Hit hit)
    {
        for (size_t i = 0; i < count; ++i) {
            if (d_draws.samples_left == 0) {
                d_draws.samples_left = *d_options.word_length;
                d_draws.errors_left = *d_options.errors_per_word;
            }
            if (d_draws.positions.below(d_draws.samples_left--) < d_draws.errors_left) {
                --d_draws.errors_left;
                hit(i);
            }
        }
    }

    std::mutex d_mutex;
    channel_options d_options;
    channel_draws d_draws;
};

impulsive_channel::impulsive_channel(const channel_options& options)
    : d_state(std::make_unique<state>(options))
{
}

impulsive_channel::~impulsive_channel() = default;

template <class T>
void impulsive_channel::transmit(const T* in, size_t count, T* out, uint8_t* marks)
{
    d_state->transmit(in, count, out, marks);
}

void impulsive_channel::set_noise_variance(double variance)
{
    d_state->change([=](channel_options& options) { options.noise_variance = variance; });
}

void impulsive_channel::set_impulse_variance(double variance)
{
    d_state->change([=](channel_options& options) { options.impulse_variance = variance; });
}

void impulsive_channel::set_impulse_rate(double rate)
{
    d_state->change([=](channel_options& options) { options.impulse_rate = rate; });
}

void impulsive_channel::set_burst_length(int length)
{
    d_state->change([=](channel_options& options) { options.burst_length = length; });
}

void impulsive_channel::set_erasure_rate(double rate)
{
    d_state->change([=](channel_options& options) { options.erasure_rate = rate; });
}

void impulsive_channel::reset() { d_state->reset(); }
void impulsive_channel::realign() { d_state->realign(); }

std::string impulsive_channel::save() const
{
    return archive::save([&](archive& fields) { d_state->visit(fields); });
}

void impulsive_channel::restore(const std::string& saved)
{
    archive::restore(saved, [&](archive& fields) { d_state->visit(fields); });
}

using cfloat = std::complex<float>;
template void impulsive_channel::transmit(const float*, size_t, float*, uint8_t*);
template void impulsive_channel::transmit(const double*, size_t, double*, uint8_t*);
template void impulsive_channel::transmit(const cfloat*, size_t, cfloat*, uint8_t*);
template void impulsive_channel::transmit(const cplx*, size_t, cplx*, uint8_t*);

} // namespace gr::dftcodes
