#include "header_reader.h"

#include <algorithm>
#include <utility>

namespace gr::dftcodes::modem {
namespace {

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

} // namespace

void header_reader::open_code::flip(uint64_t flipped, header& known) const
{
    for (const header_field& each : fields)
        known.*each.value ^= std::exchange(flipped, flipped >> each.width) % (1 << each.width);
}

header_reader::header_reader(header_judge judge) : d_judge(judge)
{
    for (int kind = 0; kind < frame_kinds; ++kind) {
        const header blank = header{frame_kind(kind)}.after(0);
        open_code& code = d_open_codes[kind];
        for (const header_field& each : layout_of(blank.kind).fields) {
            if (each.role != header_field::varying && each.role != header_field::closing)
                continue;
            code.fields.push_back(each);
            code.bits += each.width;
            code.usual_bits += each.role == header_field::varying ? each.width : 0;
        }
        const std::bitset<rails> unchanged = negative_rails(blank);
        std::bitset<rails> open;
        for (int bit = 0; bit < code.bits; ++bit) {
            header changed = blank;
            code.flip(uint64_t(1) << bit, changed);
            code.changes.at(bit) = {unchanged ^ negative_rails(changed), uint64_t(1) << bit};
            open |= code.changes[bit].flips;
            d_changing |= bit < code.usual_bits ? open : 0;
        }
        for (int rail = 0; rail < rails; ++rail)
            if (open[rail])
                code.open_rails.push_back(rail);
        for (int bit = 0; bit < quick_counter_bits; ++bit)
            d_changing |= unchanged ^ negative_rails(blank.after(1 << bit));
    }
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

header::verdict header_reader::unpack(const sample* soft, header& out)
{
    const header::verdict verdict = out.unpack(d_code.decode(soft));
    return verdict == header::verdict::good ? d_judge(out) : verdict;
}

header::verdict header_reader::read(const sample* soft, header& out)
{
    const header::verdict alone = unpack(soft, out);
    if (alone != header::verdict::damaged ||
        std::count(d_steady.begin(), d_steady.end(), 0.f) == rails)
        return alone;
    sample summed[header_symbols];
    for (int rail = 0; rail < rails; ++rail)
        reinterpret_cast<float*>(summed)[rail] =
            reinterpret_cast<const float*>(soft)[rail] + d_steady[rail];
    return unpack(summed, out);
}

void header_reader::remember(const sample* soft)
{
    for (int rail = 0; rail < rails; ++rail)
        if (!d_changing[rail])
            d_steady[rail] =
                steady_memory * (d_steady[rail] + reinterpret_cast<const float*>(soft)[rail]);
}

//! Tries the first `bits` of the open fields. The open rails must be in order, the surest first.
void header_reader::search(const open_code& code, int bits, const float* values,
                           const std::bitset<rails>& against, const header& expected,
                           candidate& best) const
{
    // Gaussian elimination gives each of the surest independent rails a change of its own.
    auto basis = code.changes;
    const auto end = basis.begin() + bits;
    auto next = basis.begin();
    change surest;
    for (auto rail = code.open_rails.begin(); next != end; ++rail) {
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

    const float steps_per_octave = layout_of(expected.kind).gain.steps_per_octave;
    const auto consider = [&](const change& tried) {
        header changed = expected;
        code.flip(tried.fields, changed);
        const bool is_last = tried.fields >> code.usual_bits;
        if (is_last && !changed.is_last())
            return;
        const float octaves = std::abs(float(changed.gain) - expected.gain) / steps_per_octave;
        const float prior =
            is_last * last_frame_cost + std::min(max_octaves, octaves) * octave_cost;
        const std::bitset<rails> wrong = against ^ tried.flips;
        float size = 0;
        for (auto rail = code.open_rails.begin();
             rail != code.open_rails.end() && size + prior < best.cost; ++rail)
            size += wrong[*rail] * std::abs(values[*rail]);
        if (size + prior < best.cost && d_judge(changed) == header::verdict::good)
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
    open_code& code = d_open_codes[int(expected.kind)];
    std::bitset<rails> against = negative_rails(expected);
    float total = 0;
    for (int rail : code.open_rails) {
        against[rail] = against[rail] != (values[rail] < 0);
        total += std::abs(values[rail]);
    }
    std::sort(code.open_rails.begin(), code.open_rails.end(), [&](int a, int b) {
        return std::pair(std::abs(values[a]), a) > std::pair(std::abs(values[b]), b);
    });
    candidate best;
    const auto agrees = [&](float share) { return total - 2 * best.against > share * total; };
    search(code, code.usual_bits, values, against, expected, best);
    if (!agrees(sure_agreement))
        search(code, code.bits, values, against, expected, best);
    if (!agrees(least_agreement))
        return false;
    code.flip(best.made.fields, expected);
    return true;
}

} // namespace gr::dftcodes::modem
