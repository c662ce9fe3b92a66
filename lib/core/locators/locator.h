// The algebraic locators. A new one is one file, and one line in registry.cc.
#pragma once

#include "hankel_svd.h"

#include <memory>
#include <string>

namespace gr::dftcodes::core {

//! Samples in which an error at position p is a multiple of exp(-2 pi j p l / n), l = 0, 1, ...
struct syndrome_view {
    const cplx* samples = nullptr;
    int base = 0;   //!< the code's own samples
    int length = 0; //!< those and the extra ones
    //! The syndrome's matrix, where counting has already decomposed it.
    const hankel_svd* svd = nullptr;
    int lane = 0;
};

class locator
{
public:
    virtual ~locator() = default;

    //! Adds to each of n scores; the `count` lowest are the errors. Must not allocate.
    virtual void score(const syndrome_view& syndrome, int count, double* scores) = 0;
};

struct locator_entry {
    std::string name;
    std::unique_ptr<locator> (*make)(int n, int max_length);
    //! Whether the extra samples lengthen its largest matrix, and so the errors it can count.
    bool extends;
};

const std::vector<locator_entry>& locator_registry();

//! Null if there is none of that name.
const locator_entry* find_locator(const std::string& name);

} // namespace gr::dftcodes::core
