#include "bindings.h"

#include <gnuradio/dftcodes/impulse_repair.h>

using namespace gr::dftcodes;

namespace {

//! Takes arrays of any length, and gives all the output that is ready.
template <class T>
class array_repair : public impulse_repair<T>
{
public:
    using impulse_repair<T>::impulse_repair;

    py::tuple push_array(const flat<T>& samples)
    {
        if (d_has_finished)
            throw std::invalid_argument("the stream has finished, and takes no more samples");
        return run(samples.data(), samples.size());
    }

    py::tuple finish_arrays()
    {
        d_has_finished = true;
        this->finish();
        return run(nullptr, 0);
    }

private:
    py::tuple run(const T* in, size_t count)
    {
        const auto as_int = [](size_t size) { return int(std::min<size_t>(size, INT_MAX)); };
        const size_t room = d_held + count;
        flat<T> out(room), removed(room);
        size_t taken = 0, given = 0;
        release_gil_for([&] {
            for (int pulled = 1; pulled > 0 || taken < count; given += pulled) {
                if (taken < count)
                    taken += this->push(in + taken, as_int(count - taken));
                pulled = this->pull(out.mutable_data() + given, removed.mutable_data() + given,
                                    as_int(room - given));
            }
        });
        d_held = room - given;
        const py::slice ready(0, given, 1);
        return py::make_tuple(out[ready], removed[ready]);
    }

    size_t d_held = 0;
    bool d_has_finished = false;
};

template <class T>
void bind_array_repair(py::module_& module, const char* name)
{
    using repair = array_repair<T>;
    py::class_<repair>(module, name, "push and finish each give (output, removed) so far.")
        .def(py::init<double>(), "sensitivity"_a = 1.0)
        .def_readonly_static("delay", &repair::delay)
        .def("push", &repair::push_array, "samples"_a.noconvert())
        .def("finish", &repair::finish_arrays)
        .def("impulses", &repair::impulses)
        .def("lost_samples", &repair::lost_samples);
}

} // namespace

void bind_impulse_repair(py::module_& module)
{
    bind_array_repair<float>(module, "RealRepair");
    bind_array_repair<std::complex<float>>(module, "ComplexRepair");
}
