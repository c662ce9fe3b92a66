#pragma once

#include "list_search.h"

namespace gr::dftcodes::core {

//! The rival to every sparse answer: strong Gaussian noise on all samples, which is what a jammer
//! or too many impulses look like. Its posterior share keeps a word that is past repair from coming
//! out worse than by the linear estimate.
template <class S>
class dense_noise
{
public:
    dense_noise(const check_space& space, list_search<S>& search)
        : d_space(space), d_search(search), d_linear(space.n), d_left(space.width * parts<S>)
    {
    }

    //! `out` must hold its evidence.
    void mix_into(word<S> received, const channel_model& channel, const word_model& sparse,
                  estimate<S>& out);

private:
    const check_space& d_space;
    list_search<S>& d_search;
    estimate<S> d_linear;
    std::vector<double> d_left;
};

} // namespace gr::dftcodes::core
