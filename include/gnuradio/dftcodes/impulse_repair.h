#pragma once

#include <gnuradio/dftcodes/api.h>

#include <complex>
#include <cstdint>
#include <memory>
#include <type_traits>

namespace gr::dftcodes {

/*!
 * Subtracts impulses from a stream that nobody encoded, and fills in samples that are not finite.
 *
 * T is float or std::complex<float>. The output is aligned with the input and, after `finish`, as
 * long. It does not depend on how the input is cut into pieces.
 */
template <class T>
class DFTCODES_API impulse_repair
{
public:
    //! The most samples by which the output lags the input.
    static constexpr int delay = std::is_same_v<T, float> ? 2048 : 4096;
    static constexpr double max_sensitivity = 4;

    //! \throws std::invalid_argument unless it is 0 to `max_sensitivity`
    static void check_sensitivity(double sensitivity);

    //! Above 1 it takes weaker impulses, and risks more harm. At 0 it only fills in lost samples.
    explicit impulse_repair(double sensitivity = 1);
    ~impulse_repair();

    //! Another thread may call this while it runs.
    void set_sensitivity(double sensitivity);
    double sensitivity() const;
    //! Forgets the stream, what it has learnt and the counts.
    void reset();

    //! Returns how many samples it took: none while there is output to pull.
    int push(const T* in, int count);
    //! No more will come, so `pull` gives all the rest. Nothing is taken until `reset`.
    void finish();
    //! Returns how many samples it gave. `removed`, unless null, gets the input less the output,
    //! with a lost sample counted as zero.
    int pull(T* out, T* removed, int most);

    // Any thread may read the counts.
    uint64_t impulses() const;
    uint64_t lost_samples() const;

private:
    struct state;
    std::unique_ptr<state> d_state;
};

extern template class impulse_repair<float>;
extern template class impulse_repair<std::complex<float>>;

} // namespace gr::dftcodes
