#include "dense_noise.h"

namespace gr::dftcodes::core {
namespace {

// Over the usual noise. Less than this is the usual noise, which the sparse answer already has.
constexpr double least_dense_noise = 1.5;
// Fitting the level to each word flatters this rival, so its learnt share is discounted.
constexpr double learnt_discount = 0.35;
// A share under e to the minus this changes nothing.
constexpr double negligible_evidence = 25;

} // namespace

template <class S>
void dense_noise<S>::mix_into(word<S> received, const channel_model& channel,
                              const word_model& sparse, estimate<S>& out)
{
    received.drop_scales();
    const int n = d_space.n, checks = d_space.dimension - received.erased_count;
    const auto [left_energy, left] = d_search.checks_left(received, sparse);
    const double noise = left_energy / checks;
    if (noise <= least_dense_noise * sparse.noise)
        return;
    const double excess = received.in_band_power(d_space) - noise;
    word_model model = sparse;
    model.signal = std::max({channel.signal, channel.signal > 0 ? excess / 3 : excess, 0.0});
    model.log_clean = 0;
    model = model.with_noise(noise);

    std::copy_n(left, d_left.size(), d_left.begin());
    d_linear.log_evidence = log_density(received, model, d_space);
    if (received.erased_count > 0)
        d_search.decode(received, model, proposals::given, HUGE_VAL, nullptr, d_linear);
    const double learnt_prior = learnt_discount * channel.dense / std::sqrt(checks * parts<S>);
    const double evidence = d_linear.log_evidence + std::log(std::max(learnt_prior, sparse.dense));
    if (evidence < out.log_evidence - negligible_evidence)
        return;
    if (received.erased_count == 0)
        d_linear.reset(received);

    const double share = 1 / (1 + std::exp(out.log_evidence - evidence));
    const double kept = 1 - model.ridge, in_band = noise * kept * d_space.signal_dimension() / n;
    for (int p = 0; p < n; ++p) {
        const S sparse_word = out.has_codeword ? out.codeword[p] : out.shrink * out.repaired[p];
        out.codeword[p] = (1 - share) * sparse_word + share * kept * d_linear.repaired[p];
        // Of the errors, only their part in the checks can be known.
        const S errors = (1 - sparse.noise / noise) * planar_at<S>(d_left.data(), d_space.width, p);
        out.repaired[p] += share * (d_linear.repaired[p] - errors - out.repaired[p]);
        out.predicted[p] += share * (d_linear.predicted[p] - out.predicted[p] + in_band);
    }
    out.has_codeword = true;
    out.shrink = 1;
    out.dense_share = share;
    out.log_evidence =
        share > 0.5 ? evidence - std::log(share) : out.log_evidence - std::log1p(-share);
    out.signal += share * (excess - out.signal);
    out.total_predicted += share * noise * d_space.signal_dimension();
    if (share > 0.5) {
        out.count = 0;
        out.fits = false;
    }
}

template class dense_noise<double>;
template class dense_noise<cplx>;

} // namespace gr::dftcodes::core
