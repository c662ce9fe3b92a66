#pragma once

#include "core/check_space.h"
#include "locator.h"

namespace gr::dftcodes::core {

//! Runs a locator on a word of any code that suits it: undoes the stride, takes the erasures out
//! of the syndrome, and keeps to the positions that may be searched.
class position_finder
{
public:
    //! Uses at most `max_length` syndrome samples.
    position_finder(const check_space& space, const locator_entry& method,
                    int max_length = code::max_length);

    //! `svd`, if given, holds this syndrome's matrix in `lane`.
    void load(const cplx* syndrome, const int* erased = nullptr, int erased_count = 0,
              const hankel_svd* svd = nullptr, int lane = 0);

    //! Decomposes the loaded syndrome's matrix, in lane 0, for counting and for `find`.
    const hankel_svd& decompose();

    //! The samples that go into the method's largest matrix when nothing is erased.
    int counted_length() const { return d_extends ? d_length : d_base; }

    //! The most errors that can be found in the loaded syndrome.
    int capacity() const;

    //! Sorted positions, valid until the next call.
    const int* find(int count);

private:
    const check_space& d_space;
    int d_base;
    int d_length;
    bool d_extends;
    double d_repeat_sign;
    std::unique_ptr<locator> d_locator;
    hankel_svd d_svd;
    syndrome_view d_view;
    std::vector<cplx> d_samples;
    std::vector<int> d_searchable;
    std::vector<int> d_candidates;
    std::vector<int> d_unstrided;
    std::vector<double> d_scores;
};

} // namespace gr::dftcodes::core
