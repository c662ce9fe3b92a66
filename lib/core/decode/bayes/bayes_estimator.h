#pragma once

#include "core/decode/error_fit.h"
#include "core/decode/estimator.h"
#include "core/decode/locators/position_finder.h"
#include "posterior_search.h"

namespace gr::dftcodes::core {

//! How sets of positions are proposed.
enum class proposals {
    by_need,    //!< "bayes": a greedy pass, then wider searches while the word is in doubt
    quick,      //!< the same without the beam, for trying out statistics
    exhaustive, //!< every set that the code can correct
    given       //!< "genie": the erasures are the errors
};

//! The posterior mean of a word, over sparse sets of impulses and over dense noise.
template <class S>
class bayes_estimator : public estimator<S>
{
public:
    static constexpr double max_exhaustive_sets = 2e6;

    bayes_estimator(const check_space& space, proposals kind);

    void decode(const word<S>& received, int, const belief& believed, estimate<S>& out) override
    {
        decode(received, believed, d_kind, out);
    }
    void decode(const word<S>& received, const belief& believed, proposals kind, estimate<S>& out);

    void locate(const cplx* syndromes, int words, int count, double noise,
                int32_t* positions) override;
    int capacity() const override { return d_capacity; }

private:
    int largest_set(const word<S>& received, proposals kind) const;
    bool search(const word<S>& received, const search_model& model, proposals kind,
                double overload);
    bool looks_hopeless(const word<S>& received, const search_model& model);
    bool weigh(const word<S>& received, int sets, double work);
    bool in_doubt(const word<S>& received, double noise, const search_stage& stage) const;
    void load_syndrome(const word<S>& received);
    bool leaves_noise(double noise) const
    {
        return noise_explains<S>(d_residual, d_space.dimension - d_search.best().size, noise,
                                 residual_deviations);
    }
    bool music_agrees(const word<S>& received, double noise);
    void climb_from_music(const word<S>& received, double noise, int max_size);
    bool fit_exactly(const word<S>& received, double noise, double signal, estimate<S>& out);
    double mix_with_dense_noise(const word<S>& received, const belief& believed, estimate<S>& out);
    void locate_one(const cplx* syndrome, int count, double noise, int32_t* positions);
    double log_density(const word<S>& received, double noise, double signal) const;
    double log_density_of_fit(const search_model& model, double signal,
                              const estimate<S>& fit) const;
    double residual(const word<S>& received, const typename search_tree<S>::solution& fit)
    {
        return d_meter(received, fit.positions.data(), fit.values.data(), fit.size);
    }

    const check_space& d_space;
    proposals d_kind;
    int d_capacity;
    double d_budget;
    word_prior d_prior;
    double d_residual = 0; //!< of the best set
    posterior_search<S> d_search;
    residual_meter<S> d_meter;
    error_fit<S> d_fit;
    std::optional<position_finder> d_music;
    std::vector<cplx> d_syndrome;
    word_store<S> d_located;
    estimate<S> d_dense;
};

} // namespace gr::dftcodes::core
