// What differs between real and complex samples.
#pragma once

#include <cmath>
#include <complex>
#include <type_traits>

namespace gr::dftcodes::core {

using cplx = std::complex<double>;
//! Of a radio.
using sample = std::complex<float>;

template <class T>
using part_of = decltype(std::real(T{}));

template <class T>
inline constexpr bool is_complex = !std::is_same_v<T, part_of<T>>;

//! Real numbers in one sample.
template <class T>
inline constexpr int parts = is_complex<T> ? 2 : 1;

//! The double-precision type in which samples of type T are decoded.
template <class T>
using wide = std::conditional_t<is_complex<T>, cplx, double>;

template <class T>
part_of<T>* as_parts(T* samples)
{
    return reinterpret_cast<part_of<T>*>(samples);
}

template <class T>
const part_of<T>* as_parts(const T* samples)
{
    return reinterpret_cast<const part_of<T>*>(samples);
}

inline double conjugate(double x) { return x; }
inline cplx conjugate(cplx x) { return std::conj(x); }
inline double energy(double x) { return x * x; }
template <class P>
double energy(std::complex<P> x)
{
    return energy(x.real()) + energy(x.imag());
}

template <class S>
double energy(const S* samples, int count)
{
    double sum = 0;
    for (int i = 0; i < count; ++i)
        sum += energy(samples[i]);
    return sum;
}

//! x itself for complex samples, its real part for real ones.
template <class S>
S narrow(cplx x)
{
    if constexpr (is_complex<S>)
        return x;
    else
        return x.real();
}

inline int modulo(long value, long n) { return int((value % n + n) % n); }

//! exp(2 pi j numerator / denominator), reduced in integers so that long codes keep full precision.
inline cplx turn(long numerator, long denominator)
{
    return std::polar(1.0, 2 * M_PI * modulo(numerator, denominator) / double(denominator));
}

} // namespace gr::dftcodes::core
