#pragma once

#include <atomic>
#include <thread>
#include <vector>

namespace gr::dftcodes::core {

//! Hands out the numbers from 0 to `count` - 1, each to one of the threads that ask.
class shared_tasks
{
public:
    explicit shared_tasks(size_t count) : d_count(count) {}
    ~shared_tasks()
    {
        d_next = d_count;
        for (std::thread& helper : d_helpers)
            helper.join();
    }

    //! False when none is left.
    bool take(size_t& task) { return (task = d_next++) < d_count; }

    //! Starts a thread that calls `work` on tasks until none is left, or this is destroyed.
    template <class Work>
    void add_helper(Work work)
    {
        d_helpers.emplace_back([this, work] {
            for (size_t task; take(task);)
                work(task);
        });
    }

private:
    size_t d_count;
    std::atomic<size_t> d_next{0};
    std::vector<std::thread> d_helpers;
};

} // namespace gr::dftcodes::core
