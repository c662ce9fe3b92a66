#include "fourier_map.h"

#include "fft.h"

#include <fftw3.h>

#include <algorithm>
#include <mutex>

namespace gr::dftcodes::core {
namespace {

bool suits_fft(fourier_map::side side) { return side.is_spectrum || has_small_factors(side.size); }

void destroy_plan(fftw_plan plan)
{
    const std::lock_guard lock(double_planner_mutex());
    fftw_destroy_plan(plan);
}

} // namespace

fourier_map::transform::transform(side given, int parity, int sign) : size(given.size)
{
    if (given.is_spectrum)
        return;
    for (int t = 0; parity && t < size; ++t)
        half_turns.push_back(turn(sign * t, 2 * size));
    alignas(64) fftw_complex in[max_size], out[max_size];
    const std::lock_guard lock(double_planner_mutex());
    // A measured plan would make results differ from run to run.
    plan.reset(fftw_plan_dft_1d(size, in, out, sign, FFTW_ESTIMATE | FFTW_NO_BUFFERING),
               destroy_plan);
}

fourier_map::fourier_map(side in, side out, std::vector<term> terms)
    : d_in(in, terms[0].from % 2, FFTW_FORWARD), d_out(out, terms[0].to % 2, FFTW_BACKWARD),
      d_terms(std::move(terms))
{
    for (term& each : d_terms) {
        each.from = modulo(each.from, 2 * in.size) / 2;
        each.to = modulo(each.to, 2 * out.size) / 2;
    }
}

std::shared_ptr<const fourier_map> fourier_map::make(side in, side out, std::vector<term> terms)
{
    if (!suits_fft(in) || !suits_fft(out) || std::max(in.size, out.size) > max_size)
        return nullptr;
    return std::shared_ptr<const fourier_map>(new fourier_map(in, out, std::move(terms)));
}

template <class T>
void fourier_map::apply(const T* in, bool complex, T* out, placement place) const
{
    // Left uninitialised, where arrays of std::complex would be zeroed.
    alignas(64) fftw_complex first[max_size], second[max_size];
    auto *values = reinterpret_cast<cplx*>(first), *spare = reinterpret_cast<cplx*>(second);
    const auto run = [&](const transform& step) {
        if (!step.plan)
            return;
        fftw_execute_dft(step.plan.get(), reinterpret_cast<fftw_complex*>(values),
                         reinterpret_cast<fftw_complex*>(spare));
        std::swap(values, spare);
    };
    const auto shift = [&](const transform& step) {
        for (size_t t = 0; t < step.half_turns.size(); ++t)
            values[t] *= step.half_turns[t];
    };

    if (complex) {
        std::copy_n(in, 2 * d_in.size, as_parts(values));
        shift(d_in);
    } else if (d_in.half_turns.empty()) {
        std::copy_n(in, d_in.size, values);
    } else {
        std::transform(in, in + d_in.size, d_in.half_turns.begin(), values,
                       [](double sample, cplx half_turn) { return sample * half_turn; });
    }
    run(d_in);
    std::fill_n(as_parts(spare), 2 * d_out.size, 0.0);
    for (const term& each : d_terms)
        spare[each.to] += each.weight * values[each.from];
    std::swap(values, spare);
    run(d_out);
    shift(d_out);
    for (int t = 0; t < d_out.size; ++t, out += place.step) {
        out[place.imaginary] = T(values[t].imag());
        out[0] = T(values[t].real());
    }
}

template void fourier_map::apply(const float*, bool, float*, placement) const;
template void fourier_map::apply(const double*, bool, double*, placement) const;

} // namespace gr::dftcodes::core
