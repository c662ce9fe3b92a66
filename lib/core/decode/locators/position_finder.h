#pragma once

#include "core/decode/check_space.h"
#include "locator.h"

namespace gr::dftcodes::core {

//! Runs a locator on words of any code that suits it: undoes the stride, takes the erasures out
//! of the syndrome, and keeps to the positions that may be searched.
class position_finder
{
public:
    //! Uses at most `max_length` syndrome samples.
    position_finder(const check_space& space, const locator_entry& method,
                    int max_length = code::max_length);

    //! Takes the syndromes of up to simd::batch words, one after the other. Erasures are for a
    //! single word.
    void load(const cplx* syndromes, int words, const int* erased = nullptr, int erased_count = 0);

    //! Decomposes the loaded syndromes' matrices, for counting and for `find`.
    const hankel_svd& decompose();

    //! The samples that go into the method's largest matrix when nothing is erased.
    int counted_length() const { return d_extends ? d_length : d_base; }

    //! The most errors that can be found in the loaded syndrome.
    int capacity() const;

    void find(const error_counts& counts);
    //! Sorted, and valid until the next `find`.
    const int* positions(int word) const { return &d_positions[word * d_space.n]; }
    const int* find_in_first(int count)
    {
        find({count});
        return positions(0);
    }

private:
    void cancel_erasure(int position, int length);

    const check_space& d_space;
    int d_base;
    int d_length;
    bool d_extends;
    double d_repeat_sign;
    std::unique_ptr<locator> d_locator;
    hankel_svd d_svd;
    syndrome_batch d_batch;
    std::vector<cplx> d_samples;
    std::vector<int> d_searchable;
    std::vector<int> d_candidates;
    std::vector<int> d_unstrided;
    std::vector<lane_values> d_scores, d_candidate_scores, d_chosen;
    std::vector<int> d_positions;
};

} // namespace gr::dftcodes::core
