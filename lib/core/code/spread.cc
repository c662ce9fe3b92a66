// The spread code's parity frequencies.
//
// Two positions are hard to tell apart when their entry of GG' is large. The sum of those entries'
// fourth powers is, up to constants, the sum of squares of how often each difference occurs
// between two parity frequencies. A descent on that integer gives the same set on every platform,
// and a difference set, which has all counts equal, is its minimum.
#include "frequencies.h"

#include "core/numeric/random.h"
#include "core/numeric/scalar.h"

#include <algorithm>
#include <limits>

namespace gr::dftcodes::core {
namespace {

class frequency_set
{
public:
    frequency_set(int n, bool paired) : d_n(n), d_paired(paired), d_differences(n) {}

    //! Adds a doubled frequency, with its mirror for a real code.
    void add(int frequency)
    {
        add_one(frequency);
        if (d_paired && frequency != d_n)
            add_one(2 * d_n - frequency);
    }

    void remove(int frequency)
    {
        remove_one(frequency);
        if (d_paired)
            remove_one(2 * d_n - frequency);
    }

    int64_t cost() const { return d_cost; }
    const std::vector<int>& members() const { return d_members; }

private:
    void add_one(int frequency)
    {
        tally(frequency, 1);
        d_members.push_back(frequency);
    }

    void remove_one(int frequency)
    {
        d_members.erase(std::find(d_members.begin(), d_members.end(), frequency));
        tally(frequency, -1);
    }

    void tally(int frequency, int change)
    {
        for (int other : d_members) {
            const int gap = std::abs(frequency - other) / 2;
            for (int difference : {gap, d_n - gap}) {
                d_cost += 2 * change * d_differences[difference] + 1;
                d_differences[difference] += change;
                // Bursts need near positions to differ most, that is, no crowded stretch of
                // frequencies. This term counts the pairs in every window of 8.
                d_cost += change * std::max(0, 8 - std::min(gap, d_n - gap));
            }
        }
    }

    int d_n;
    bool d_paired;
    std::vector<int> d_members;
    std::vector<int> d_differences;
    int64_t d_cost = 0;
};

// Swaps chosen candidates, the first `chosen`, with others while that does not raise the cost.
void descend(frequency_set& set, std::vector<int>& candidates, int chosen, int swaps,
             random_bits& random)
{
    const int others = int(candidates.size()) - chosen;
    for (int i = 0; i < swaps && chosen > 0 && others > 0; ++i) {
        int& inside = candidates[random.below(chosen)];
        int& outside = candidates[chosen + random.below(others)];
        const auto exchange = [&] {
            set.remove(inside);
            set.add(outside);
            std::swap(inside, outside);
        };
        const int64_t before = set.cost();
        exchange();
        if (set.cost() > before)
            exchange();
    }
}

} // namespace

std::vector<int> spread_frequencies(int n, int k, bool complex)
{
    const int d = n - k;
    const int chosen = complex ? d : d / 2;
    std::vector<int> candidates;
    for (int f = complex ? 0 : 1 + k % 2; f < (complex ? 2 * n : n); f += 2)
        candidates.push_back(f);

    random_bits random(uint64_t(n) * 65536 + k);
    std::vector<int> best;
    int64_t best_cost = std::numeric_limits<int64_t>::max();
    const int starts = std::clamp(131072 / (n * n), 1, 32);
    for (int start = 0; start < starts; ++start) {
        frequency_set set(n, !complex);
        if (!complex && d % 2)
            set.add(n);
        for (int i = 0; i < chosen; ++i) {
            std::swap(candidates[i], candidates[i + random.below(int(candidates.size()) - i)]);
            set.add(candidates[i]);
        }
        descend(set, candidates, chosen, 1500, random);
        if (set.cost() < best_cost) {
            best_cost = set.cost();
            best = set.members();
        }
    }
    std::sort(best.begin(), best.end());
    return best;
}

} // namespace gr::dftcodes::core
