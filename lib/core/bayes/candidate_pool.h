#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::dftcodes::core {

//! The best distinct sets of positions seen for one word, waiting to be weighed.
class candidate_pool
{
public:
    struct entry {
        double score;
        uint64_t hash;
        int size;
        int* positions;
        bool taken;
    };

    candidate_pool(int capacity, int max_size)
        : d_positions(size_t(capacity) * max_size), d_entries(capacity)
    {
        for (int i = 0; i < capacity; ++i)
            d_entries[i].positions = &d_positions[size_t(i) * max_size];
    }

    void clear() { d_count = 0; }

    //! Returns where to write the set's positions, or null if it is known or too poor to keep.
    int* add(double score, uint64_t hash, int size)
    {
        entry* worst = nullptr;
        for (int i = 0; i < d_count; ++i) {
            entry& other = d_entries[i];
            if (other.hash == hash)
                return nullptr;
            if (!other.taken && other.score < (worst ? worst->score : score))
                worst = &other;
        }
        entry* slot = d_count < int(d_entries.size()) ? &d_entries[d_count++] : worst;
        if (!slot)
            return nullptr;
        *slot = {score, hash, size, slot->positions, false};
        return slot->positions;
    }

    //! The best set not yet taken, or null.
    entry* best()
    {
        entry* found = nullptr;
        for (int i = 0; i < d_count; ++i)
            if (!d_entries[i].taken && (!found || d_entries[i].score > found->score))
                found = &d_entries[i];
        return found;
    }

private:
    std::vector<int> d_positions;
    std::vector<entry> d_entries;
    int d_count = 0;
};

} // namespace gr::dftcodes::core
