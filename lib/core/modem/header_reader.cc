#include "header_reader.h"

#include <algorithm>

namespace gr::dftcodes::modem {
namespace {

constexpr int gain_bits = 12;
// The counter's higher bits change too seldom to spoil a sum over a few frames.
constexpr int quick_counter_bits = 5;
// Of the sum, at each frame.
constexpr float steady_memory = 0.75f;
// The share of the open rails' size that agrees with a header. The right one has 0.86 at an Es/N0
// of 0 dB, and on noise the best of all has up to 0.65.
constexpr float least_agreement = 0.68f;
// Past this the best full frame is right, and there is no need to try the other counts.
constexpr float sure_agreement = 0.8f;
// In soft values, of which a clean rail has 0.7: what a header pays for being its stream's last,
// and for each octave of gain away from the expected, up to a limit.
constexpr float last_frame_cost = 4, octave_cost = 0.4f, max_octaves = 16;

uint32_t open_fields(const header& known) { return known.count << gain_bits | known.gain; }

header with_fields(header known, uint32_t fields)
{
    known.gain = fields % (1 << gain_bits);
    known.count = fields >> gain_bits;
    return known;
}

} // namespace

header_reader::header_reader()
{
    const std::bitset<rails> plain = negative_rails({});
    for (int bit = 0; bit < open_bits; ++bit) {
        d_changes[bit] = {plain ^ negative_rails(with_fields({}, 1 << bit)), 1u << bit};
        d_changing |= bit < gain_bits ? d_changes[bit].flips : 0;
    }
    for (int rail = 0; rail < rails; ++rail)
        if (std::any_of(d_changes.begin(), d_changes.end(),
                        [&](const change& each) { return each.flips[rail]; }))
            d_open_rails.push_back(rail);
    for (int bit = 0; bit < quick_counter_bits; ++bit)
        d_changing |= plain ^ negative_rails({{}, {}, 1u << bit});
}

std::bitset<header_reader::rails> header_reader::negative_rails(const header& known)
{
    sample symbols[header_symbols];
    encode(known, symbols);
    std::bitset<rails> negative;
    for (int rail = 0; rail < rails; ++rail)
        negative[rail] = reinterpret_cast<const float*>(symbols)[rail] < 0;
    return negative;
}

header::verdict header_reader::read(const sample* soft, header& out)
{
    const header::verdict alone = out.unpack(d_code.decode(soft));
    if (alone != header::verdict::damaged ||
        std::count(d_steady.begin(), d_steady.end(), 0.f) == rails)
        return alone;
    sample summed[header_symbols];
    for (int rail = 0; rail < rails; ++rail)
        reinterpret_cast<float*>(summed)[rail] =
            reinterpret_cast<const float*>(soft)[rail] + d_steady[rail];
    return out.unpack(d_code.decode(summed));
}

void header_reader::remember(const sample* soft)
{
    for (int rail = 0; rail < rails; ++rail)
        if (!d_changing[rail])
            d_steady[rail] =
                steady_memory * (d_steady[rail] + reinterpret_cast<const float*>(soft)[rail]);
}

//! Tries the first `bits` of the open fields. `d_open_rails` must be in order, the surest first.
void header_reader::search(const float* values, const std::bitset<rails>& against,
                           const header& expected, int bits, candidate& best) const
{
    // Gaussian elimination gives each of the surest independent rails a change of its own.
    std::array<change, open_bits> basis = d_changes;
    const auto end = basis.begin() + bits;
    auto next = basis.begin();
    change surest;
    for (auto rail = d_open_rails.begin(); next != end; ++rail) {
        const auto pivot =
            std::find_if(next, end, [&](const change& each) { return each.flips[*rail]; });
        if (pivot == end)
            continue;
        std::swap(*pivot, *next);
        for (auto other = basis.begin(); other != end; ++other)
            if (other != next && other->flips[*rail])
                *other = *other ^ *next;
        if (surest.flips[*rail] != against[*rail])
            surest = surest ^ *next;
        ++next;
    }

    const auto consider = [&](const change& tried) {
        const uint32_t fields = open_fields(expected) ^ tried.fields;
        const int gain = fields % (1 << gain_bits), count = fields >> gain_bits;
        if (count > expected.mode.capacity())
            return;
        const float prior =
            (count < expected.mode.capacity()) * last_frame_cost +
            std::min(max_octaves, std::abs(gain - expected.gain) / 16.f) * octave_cost;
        const std::bitset<rails> wrong = against ^ tried.flips;
        float size = 0;
        for (auto rail = d_open_rails.begin();
             rail != d_open_rails.end() && size + prior < best.cost; ++rail)
            size += wrong[*rail] * std::abs(values[*rail]);
        if (size + prior < best.cost)
            best = {tried, size + prior, size};
    };
    consider({});
    consider(surest);
    for (auto one = basis.begin(); one != end; ++one) {
        consider(surest ^ *one);
        for (auto other = basis.begin(); other != one; ++other)
            consider(surest ^ *one ^ *other);
    }
}

bool header_reader::complete(const sample* soft, header& expected)
{
    const auto* values = reinterpret_cast<const float*>(soft);
    std::bitset<rails> against = negative_rails(expected);
    float total = 0;
    for (int rail : d_open_rails) {
        against[rail] = against[rail] != (values[rail] < 0);
        total += std::abs(values[rail]);
    }
    std::sort(d_open_rails.begin(), d_open_rails.end(), [&](int a, int b) {
        return std::pair(std::abs(values[a]), a) > std::pair(std::abs(values[b]), b);
    });
    candidate best;
    const auto agrees = [&](float share) { return total - 2 * best.against > share * total; };
    search(values, against, expected, gain_bits, best);
    if (!agrees(sure_agreement))
        search(values, against, expected, open_bits, best);
    if (!agrees(least_agreement))
        return false;
    expected = with_fields(expected, open_fields(expected) ^ best.made.fields);
    return true;
}

} // namespace gr::dftcodes::modem
