#pragma once

#include <algorithm>
#include <bitset>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

namespace gr::dftcodes::core {

//! The best distinct sets of positions seen for one word, waiting to be weighed.
class candidate_pool
{
public:
    static constexpr int capacity = 192;

    struct set {
        const int* positions;
        int size;
    };

    explicit candidate_pool(int max_size)
        : d_max_size(max_size), d_positions(size_t(capacity) * max_size)
    {
    }

    void clear()
    {
        d_count = d_waiting = 0;
        d_worst = -1;
        d_seen.reset();
    }

    //! Returns where to write the set's positions, or null if it is known or too poor to keep.
    int* add(double score, uint64_t hash, int size)
    {
        const bool full = d_count == capacity;
        if (full && (d_waiting == 0 || score <= d_scores[worst()]))
            return nullptr;
        auto seen = d_seen[hash % d_seen.size()];
        if (seen && std::find(d_hashes, d_hashes + d_count, hash) != d_hashes + d_count)
            return nullptr;
        seen = true;
        const int entry = full ? std::exchange(d_worst, -1) : d_count++;
        d_waiting += !full;
        d_scores[entry] = score;
        d_hashes[entry] = hash;
        d_sizes[entry] = size;
        return &d_positions[size_t(entry) * d_max_size];
    }

    bool is_spent() const { return d_waiting == 0; }
    //! The entry of the best set not yet taken.
    int best() const { return int(std::max_element(d_scores, d_scores + d_count) - d_scores); }
    double score(int entry) const { return d_scores[entry]; }

    set take(int entry)
    {
        d_scores[entry] = taken;
        d_worst = d_worst == entry ? -1 : d_worst;
        --d_waiting;
        return {&d_positions[size_t(entry) * d_max_size], d_sizes[entry]};
    }

private:
    static constexpr double taken = -HUGE_VAL;

    int worst()
    {
        if (d_worst >= 0)
            return d_worst;
        d_worst = best();
        for (int entry = 0; entry < d_count; ++entry)
            if (d_scores[entry] > taken && d_scores[entry] < d_scores[d_worst])
                d_worst = entry;
        return d_worst;
    }

    int d_max_size;
    std::vector<int> d_positions;
    double d_scores[capacity];
    uint64_t d_hashes[capacity];
    int d_sizes[capacity];
    std::bitset<1024> d_seen; //!< by the hash's last bits, which spares most searches
    int d_count = 0;
    int d_waiting = 0;
    int d_worst = -1; //!< the entry to give up next, if known
};

} // namespace gr::dftcodes::core
