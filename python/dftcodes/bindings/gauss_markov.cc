#include "bindings.h"

#include <gnuradio/dftcodes/gauss_markov.h>

using namespace gr::dftcodes;

void bind_gauss_markov(py::module_& module)
{
    module.def(
        "gauss_markov",
        [](size_t count, double correlation, double variance, int64_t seed) {
            gauss_markov process(correlation, variance, seed);
            flat<double> out(count);
            release_gil_for([&] { process.generate(count, out.mutable_data()); });
            return out;
        },
        "count"_a, "correlation"_a, "variance"_a = 1.0, "seed"_a = 0,
        "Samples of a first-order Gauss-Markov process.");
}
