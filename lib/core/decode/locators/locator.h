// The algebraic locators. A new one is one file, and one line in registry.cc.
#pragma once

#include "hankel_svd.h"

#include <array>
#include <memory>
#include <string>

namespace gr::dftcodes::core {

//! The syndromes of up to simd::batch words. In each, an error at position p is a multiple of
//! exp(-2 pi j p l / n), l = 0, 1, ..., or for DCT and DST codes as in trigonometric_syndrome.h.
struct syndrome_batch {
    const cplx* samples = nullptr;
    int stride = 0;
    int words = 0;
    int base = 0;           //!< the code's own samples
    int length = 0;         //!< those and the extra ones
    bool symmetric = false; //!< whether the code's own samples are their reversed conjugate
    const hankel_svd* svd = nullptr; //!< their matrices, where counting has decomposed them

    const cplx* operator[](int word) const { return samples + word * stride; }

    //! The decomposition of the first `used` samples, made in `spare` unless it is at hand.
    const hankel_svd& decomposed(int used, hankel_svd& spare) const
    {
        if (svd && svd->length() == used)
            return *svd;
        spare.decompose(samples, stride, words, used, symmetric && used == base);
        return spare;
    }
};

//! For each word of a batch; zero past its end.
using error_counts = std::array<int, simd::batch>;

class locator
{
public:
    virtual ~locator() = default;

    //! Writes scores[position][word]; a word's lowest are its errors. There is room for a padded
    //! count of positions. Must not allocate.
    virtual void score(const syndrome_batch& syndromes, const error_counts& counts,
                       lane_values* scores) = 0;
};

struct locator_entry {
    std::string name;
    std::unique_ptr<locator> (*make)(int n, int max_length);
    //! Whether the extra samples lengthen its largest matrix, and so the errors it can count.
    bool extends;
    //! For DCT and DST codes; null if the method does not carry over.
    std::unique_ptr<locator> (*make_trigonometric)(const code::tables& code, int max_length,
                                                   bool extends) = nullptr;
};

const std::vector<locator_entry>& locator_registry();

//! Null if there is none of that name.
const locator_entry* find_locator(const std::string& name);

} // namespace gr::dftcodes::core
