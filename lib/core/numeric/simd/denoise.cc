#include "denoise.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/numeric/simd/denoise.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dftcodes::core::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class P>
HWY_INLINE denoised denoise_word(const messages<P> word, const denoiser<P> model)
{
    const hn::CappedTag<P, max_bytes / sizeof(P)> d;
    const auto one = hn::Set(d, P(1)), variance = hn::Set(d, model.variance);
    const auto impulse = hn::Set(d, model.impulse);
    auto divergence = hn::Zero(d), impulses = divergence, impulse_energy = divergence;
    for (int j = 0; j < word.width; j += hn::Lanes(d)) {
        auto power = hn::Zero(d);
        for (int at = j; at <= j + word.complex * word.width; at += word.width) {
            const auto seen =
                hn::MulAdd(hn::Set(d, model.check_weight), hn::Load(d, word.checks + at),
                           hn::MulAdd(hn::Set(d, model.rest_weight), hn::Load(d, word.rest + at),
                                      hn::Load(d, word.mean + at)));
            hn::Store(seen, d, word.seen + at);
            power = hn::MulAdd(seen, seen, power);
        }
        const auto noise = hn::Load(d, word.noise + j), without = hn::Add(noise, variance);
        const auto per_without = hn::Div(one, without);
        const auto per_with = hn::Div(one, hn::Add(without, impulse));
        const auto gap = hn::Mul(hn::Mul(impulse, per_with), per_without);
        auto exponent = hn::Mul(power, gap), spread = hn::MulAdd(impulse, per_without, one);
        if (!word.complex) {
            exponent = hn::Mul(exponent, hn::Set(d, P(0.5)));
            spread = hn::Sqrt(spread);
        }
        // Past this the chance is 1 in any precision, and denormals would be slow.
        const auto fit = hn::Exp(d, hn::Neg(hn::Min(exponent, hn::Set(d, P(75)))));
        const auto chance =
            hn::Div(hn::Load(d, word.open + j),
                    hn::MulAdd(hn::Mul(spread, hn::Set(d, model.odds_against)), fit, one));
        const auto rise = hn::Mul(gap, variance); // of the gain, if there is an impulse
        const auto gain = hn::MulAdd(chance, rise, hn::Mul(noise, per_without));
        hn::Store(gain, d, word.gain + j);
        hn::Store(chance, d, word.chance + j);
        const auto doubt = hn::Mul(chance, hn::Sub(one, chance));
        divergence =
            hn::Add(divergence, hn::MulAdd(hn::Mul(doubt, rise), hn::Mul(gap, power), gain));
        impulses = hn::Add(impulses, chance);
        const auto share = hn::Mul(impulse, per_with);
        impulse_energy =
            hn::MulAdd(hn::Mul(chance, share), hn::MulAdd(share, power, without), impulse_energy);
    }
    return {hn::GetLane(hn::SumOfLanes(d, divergence)), hn::GetLane(hn::SumOfLanes(d, impulses)),
            hn::GetLane(hn::SumOfLanes(d, impulse_energy))};
}

template <class P>
HWY_INLINE double send_word(const messages<P> word, P divergence, P step)
{
    const hn::CappedTag<P, max_bytes / sizeof(P)> d;
    const auto scale = hn::Set(d, 1 / (1 - divergence));
    auto change = hn::Zero(d);
    for (int j = 0; j < word.width; j += hn::Lanes(d)) {
        const auto gain =
            hn::Mul(hn::Sub(hn::Load(d, word.gain + j), hn::Set(d, divergence)), scale);
        for (int at = j; at <= j + word.complex * word.width; at += word.width) {
            const auto before = hn::Load(d, word.mean + at);
            const auto way = hn::MulSub(gain, hn::Load(d, word.seen + at), before);
            const auto mean = hn::MulAdd(hn::Set(d, step), way, before);
            hn::Store(mean, d, word.mean + at);
            hn::Store(hn::Sub(hn::Load(d, word.received + at), mean), d, word.rest + at);
            change = hn::MulAdd(way, way, change);
        }
    }
    return hn::GetLane(hn::SumOfLanes(d, change));
}

denoised denoise_floats(const messages<float>& word, const denoiser<float>& model)
{
    return denoise_word(word, model);
}

denoised denoise_doubles(const messages<double>& word, const denoiser<double>& model)
{
    return denoise_word(word, model);
}

double send_floats(const messages<float>& word, float divergence, float step)
{
    return send_word(word, divergence, step);
}

double send_doubles(const messages<double>& word, double divergence, double step)
{
    return send_word(word, divergence, step);
}

} // namespace gr::dftcodes::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dftcodes::core::simd {

HWY_EXPORT(denoise_floats);
HWY_EXPORT(denoise_doubles);
HWY_EXPORT(send_floats);
HWY_EXPORT(send_doubles);

denoised denoise(const messages<float>& word, const denoiser<float>& model)
{
    return HWY_DYNAMIC_DISPATCH(denoise_floats)(word, model);
}

denoised denoise(const messages<double>& word, const denoiser<double>& model)
{
    return HWY_DYNAMIC_DISPATCH(denoise_doubles)(word, model);
}

double send_extrinsic(const messages<float>& word, float divergence, float step)
{
    return HWY_DYNAMIC_DISPATCH(send_floats)(word, divergence, step);
}

double send_extrinsic(const messages<double>& word, double divergence, double step)
{
    return HWY_DYNAMIC_DISPATCH(send_doubles)(word, divergence, step);
}

} // namespace gr::dftcodes::core::simd
#endif
