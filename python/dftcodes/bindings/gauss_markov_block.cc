#include "bindings.h"

#include <gnuradio/dftcodes/gauss_markov_block.h>

using namespace gr::dftcodes;

void bind_gauss_markov_block(py::module_& module)
{
    using block = gauss_markov_source_f;
    py::class_<block, gr::sync_block, gr::block, gr::basic_block, block::sptr>(
        module, "gauss_markov_source_f", py::multiple_inheritance(),
        "A first-order Gauss-Markov process.")
        .def(py::init([](double correlation, double variance, int64_t seed) {
                 return block::make(correlation, variance, seed);
             }),
             "correlation"_a, "variance"_a = 1.0, "seed"_a = 0)
        .def("set_correlation", &block::set_correlation, "correlation"_a)
        .def("set_variance", &block::set_variance, "variance"_a);
}
