// One file binds each public header. Arrays arrive flat and contiguous: the Python classes check
// and restore their shapes.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace py::literals;

template <class T>
using flat = py::array_t<T, py::array::c_style>;

using without_gil = py::call_guard<py::gil_scoped_release>;

//! The number of words of `size` items in `array`.
inline size_t words_in(const py::array& array, size_t size)
{
    if (size == 0 || array.size() % size)
        throw std::invalid_argument("the array does not hold whole words");
    return array.size() / size;
}

//! Null for no array.
template <class T>
const T* data_of(const std::optional<flat<T>>& array, size_t size)
{
    if (array && size_t(array->size()) != size)
        throw std::invalid_argument("the arrays do not hold the same number of words");
    return array ? array->data() : nullptr;
}

template <class Work>
void release_gil_for(Work work)
{
    const py::gil_scoped_release released;
    work();
}

//! Calls `bind` with a value of each sample type.
template <class Bind>
void for_each_sample_type(Bind bind)
{
    bind(float{});
    bind(double{});
    bind(std::complex<float>{});
    bind(std::complex<double>{});
}

//! The pair through which Python pickles an object.
template <class Bound>
void bind_state(Bound& bound)
{
    using self = typename Bound::type;
    bound.def("_save", [](const self& saved) { return py::bytes(saved.save()); })
        .def("_restore", &self::restore);
}
