#pragma once

#include "checks.h"

#include <cstring>
#include <string>
#include <type_traits>
#include <vector>

namespace gr::dftcodes::core {

//! Copies an object's state to bytes or back. One list of its fields serves both ways.
class archive
{
public:
    //! `visit` takes an archive, and shows it each field.
    template <class Visit>
    static std::string save(Visit visit)
    {
        archive saving(nullptr);
        visit(saving);
        return std::move(saving.d_written);
    }

    template <class Visit>
    static void restore(const std::string& bytes, Visit visit)
    {
        archive restoring(&bytes);
        visit(restoring);
        restoring.check(restoring.d_read == bytes.size());
    }

    template <class... Fields>
    void operator()(Fields&... fields)
    {
        (field(fields), ...);
    }

    template <class T>
    void items(T* first, size_t count)
    {
        static_assert(std::is_trivially_copyable_v<T> && !std::is_pointer_v<T>);
        const size_t size = count * sizeof(T);
        if (!d_source) {
            d_written.append(reinterpret_cast<const char*>(first), size);
            return;
        }
        check(size <= d_source->size() - d_read);
        std::memcpy(static_cast<void*>(first), d_source->data() + d_read, size);
        d_read += size;
    }

private:
    explicit archive(const std::string* source) : d_source(source) {}

    template <class T>
    void field(T& value)
    {
        items(&value, 1);
    }
    void field(std::string& text) { sequence(text); }
    void field(std::vector<uint8_t>& bytes) { sequence(bytes); }

    template <class Sequence>
    void sequence(Sequence& all)
    {
        size_t size = all.size();
        field(size);
        check(!d_source || size <= d_source->size());
        all.resize(size);
        items(all.data(), size);
    }

    void check(bool fits) const
    {
        if (!fits)
            refuse("this state was saved by another release, or by an object with other options");
    }

    const std::string* d_source; //!< null while saving
    size_t d_read = 0;
    std::string d_written;
};

} // namespace gr::dftcodes::core
