#include "circulant_projector.h"

#include "scalar.h"

namespace gr::dftcodes::core {
namespace {

// At half-integer frequencies, a real vector's first half less j times its second has the same
// spectrum at every other frequency, and the rest are their mirrors.
bool folds(int n, bool complex, const std::vector<int>& kept)
{
    return !complex && n % 2 == 0 && kept[0] % 2 == 1;
}

} // namespace

template <class P>
circulant_projector<P>::circulant_projector(int n, int width, bool complex,
                                            const std::vector<int>& kept)
    : d_size(folds(n, complex, kept) ? n / 2 : n), d_second(d_size < n ? d_size
                                                            : complex  ? width
                                                                       : 0),
      d_forward(d_size, fft_direction::forward), d_inverse(d_size, fft_direction::inverse),
      d_mask(2 * d_size), d_sign(d_size < n ? -1 : 1)
{
    const int odd = kept[0] % 2, spacing = 2 * n / d_size;
    for (int t = 0; t < d_size; ++t) {
        d_cosines.push_back(P(turn(odd * t, 2 * n).real()));
        d_sines.push_back(P(turn(odd * t, 2 * n).imag()));
    }
    for (int frequency : kept)
        if (frequency % spacing == odd)
            std::fill_n(&d_mask[frequency / spacing * 2], 2, P(1) / d_size);
}

template <class P>
void circulant_projector<P>::apply(const P* in, P* out)
{
    const P *cosines = d_cosines.data(), *sines = d_sines.data(), *mask = d_mask.data();
    const int size = d_size, second = d_second;
    const P sign = d_sign, second_weight = second ? sign : 0;
    P* __restrict turned = as_parts(d_forward.in());
    for (int t = 0; t < size; ++t) {
        const P re = in[t], im = second_weight * in[second + t];
        turned[2 * t] = re * cosines[t] + im * sines[t];
        turned[2 * t + 1] = im * cosines[t] - re * sines[t];
    }
    const P* spectrum = as_parts(d_forward.run());
    P* __restrict masked = as_parts(d_inverse.in());
    for (int i = 0; i < 2 * size; ++i)
        masked[i] = spectrum[i] * mask[i];
    const P* back = as_parts(d_inverse.run());
    for (int t = 0; t < size; ++t)
        out[t] = back[2 * t] * cosines[t] - back[2 * t + 1] * sines[t];
    for (int t = 0; second && t < size; ++t)
        out[second + t] = sign * (back[2 * t + 1] * cosines[t] + back[2 * t] * sines[t]);
}

template class circulant_projector<float>;
template class circulant_projector<double>;

} // namespace gr::dftcodes::core
