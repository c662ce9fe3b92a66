#include <gnuradio/dftcodes/impulse_repair.h>

#include "core/numeric/checks.h"
#include "core/numeric/scalar.h"
#include "frame_repair.h"

#include <atomic>

namespace gr::dftcodes {
namespace {

// So many samples before and after a stream count as lost, or a strong signal would seem to be
// keyed there.
constexpr int guard_samples = 128;
// A shorter stream has no background, and would itself pass for a burst.
constexpr int least_samples = 256;

} // namespace

template <class T>
struct impulse_repair<T>::state {
    static constexpr repair::stream_kind kind =
        core::is_complex<T> ? repair::complex_stream : repair::real_stream;
    static constexpr int hop = kind.hop, size = kind.size;
    //! The part of a frame that no later one changes ends here.
    static constexpr int final = kind.past + hop - repair::frame_repair::reach_back;
    static_assert(size == delay);

    repair::frame_repair frames{kind};
    std::atomic<double> sensitivity;
    std::atomic<uint64_t> impulses, lost_samples;

    std::array<core::sample, size> samples, removed;
    std::array<bool, size> is_lost;
    int64_t start; //!< of the frame, in the stream
    int64_t taken, given;
    bool is_repaired; //!< up to `final`, it can go out
    bool has_finished;

    void advance()
    {
        const auto shift = [](auto& frame) {
            std::fill(std::copy(frame.begin() + hop, frame.end(), frame.begin()), frame.end(), 0);
        };
        shift(samples);
        shift(removed);
        shift(is_lost);
        std::fill_n(is_lost.begin(), kind.past - repair::frame_repair::reach_back, false);
        start += hop;
        is_repaired = false;
    }

    //! Repairs frames until there is output, or input is needed.
    void work()
    {
        while (given < taken) {
            if (is_repaired && given < start + final)
                return;
            if (is_repaired)
                advance();
            if (taken < start + size && !has_finished)
                return;
            for (int64_t i = taken - start;
                 i < std::min<int64_t>(size, taken - start + guard_samples); ++i)
                is_lost[i] = true;
            const repair::span live{int(std::max<int64_t>(0, -start)), int(taken - start)};
            impulses += frames.repair(samples.data(), is_lost.data(), live,
                                      float(taken < least_samples ? 0 : sensitivity.load()),
                                      removed.data());
            is_repaired = true;
        }
    }
};

template <class T>
void impulse_repair<T>::check_sensitivity(double sensitivity)
{
    if (!(sensitivity >= 0 && sensitivity <= max_sensitivity))
        core::refuse("sensitivity must be 0 to ", max_sensitivity, ", not ", sensitivity);
}

template <class T>
impulse_repair<T>::impulse_repair(double sensitivity) : d_state(std::make_unique<state>())
{
    set_sensitivity(sensitivity);
    reset();
}

template <class T>
impulse_repair<T>::~impulse_repair() = default;

template <class T>
void impulse_repair<T>::set_sensitivity(double sensitivity)
{
    check_sensitivity(sensitivity);
    d_state->sensitivity = sensitivity;
}

template <class T>
double impulse_repair<T>::sensitivity() const
{
    return d_state->sensitivity;
}

template <class T>
uint64_t impulse_repair<T>::impulses() const
{
    return d_state->impulses;
}

template <class T>
uint64_t impulse_repair<T>::lost_samples() const
{
    return d_state->lost_samples;
}

template <class T>
void impulse_repair<T>::reset()
{
    state& now = *d_state;
    now.frames.reset();
    now.impulses = now.lost_samples = 0;
    now.samples = now.removed = {};
    now.is_lost = {};
    std::fill_n(&now.is_lost[state::kind.past - guard_samples], guard_samples, true);
    now.start = -state::kind.past;
    now.taken = now.given = 0;
    now.is_repaired = now.has_finished = false;
}

template <class T>
int impulse_repair<T>::push(const T* in, int count)
{
    state& now = *d_state;
    const int held = int(now.taken - now.start);
    count = now.has_finished ? 0 : std::min(count, state::size - held);
    for (int i = 0; i < count; ++i) {
        const bool is_lost = !std::isfinite(std::real(in[i])) || !std::isfinite(std::imag(in[i]));
        now.samples[held + i] = is_lost ? T(0) : in[i];
        if ((now.is_lost[held + i] = is_lost))
            ++now.lost_samples;
    }
    now.taken += count;
    now.work();
    return count;
}

template <class T>
void impulse_repair<T>::finish()
{
    d_state->has_finished = true;
    d_state->work();
}

template <class T>
int impulse_repair<T>::pull(T* out, T* removed, int most)
{
    state& now = *d_state;
    int given = 0;
    while (given < most && now.is_repaired && now.given < now.taken) {
        const int first = int(now.given - now.start);
        const int count =
            int(std::min<int64_t>({most - given, state::final - first, now.taken - now.given}));
        for (int i = first; i < first + count; ++i, ++given) {
            // Near the largest float, a repair can overflow.
            const core::sample repaired = now.samples[i] - now.removed[i];
            const bool fits = std::isfinite(repaired.real()) && std::isfinite(repaired.imag());
            out[given] = T(core::narrow<core::wide<T>>(fits ? repaired : now.samples[i]));
            if (removed)
                removed[given] = T(core::narrow<core::wide<T>>(fits ? now.removed[i] : 0));
        }
        now.given += count;
        now.work();
    }
    return given;
}

template class impulse_repair<float>;
template class impulse_repair<std::complex<float>>;

} // namespace gr::dftcodes
