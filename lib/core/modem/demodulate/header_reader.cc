#include "header_reader.h"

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
// Of a QPSK symbol's error: under this it is sure, and a smaller one earns no more weight.
constexpr float sure_variance = 0.03f;
// With more of its symbols this far off, a header would mislead as pilots.
constexpr float max_wrong_share = 0.35f, wrong_miss = 0.25f;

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

header_reader::symbols header_reader::encode(const header& known)
{
    symbols made;
    d_code.encode(known.pack(), made.data());
    return made;
}

header_reader::symbols header_reader::encode_steady(const header& expected)
{
    symbols made = encode(expected);
    for (int rail : d_open_codes[int(expected.kind)].open_rails)
        core::as_parts(made.data())[rail] = 0;
    return made;
}

std::bitset<header_reader::rails> header_reader::negative_rails(const header& known)
{
    const symbols sent = encode(known);
    std::bitset<rails> negative;
    for (int rail = 0; rail < rails; ++rail)
        negative[rail] = core::as_parts(sent.data())[rail] < 0;
    return negative;
}

header_reader::symbols header_reader::guess(const beliefs& heard)
{
    symbols means;
    for (int rail = 0; rail < rails; ++rail) {
        const int at = first_symbol + layout().header_slots[rail / 2];
        const float odds =
            core::as_parts(&heard.means[at])[rail % 2] / (sure_variance + heard.variances[at]);
        core::as_parts(means.data())[rail] = float(M_SQRT1_2) * std::tanh(float(M_SQRT2) * odds);
    }
    return means;
}

bool header_reader::fits(const beliefs& heard, const symbols& sent)
{
    float surplus = 0;
    for (int i = 0; i < header_symbols; ++i)
        if (const int at = first_symbol + layout().header_slots[i]; power(sent[i]) > 0.9f)
            surplus +=
                (power(heard.means[at] - sent[i]) > wrong_miss + 5 * heard.variances[at - 1]) -
                max_wrong_share;
    return surplus <= 0;
}

// Each symbol fades by how far it lies from every QPSK point, as only a burst takes it there.
void header_reader::soften(const beliefs& heard)
{
    float total = 1e-30f;
    for (int i = 0; i < header_symbols; ++i) {
        const int at = first_symbol + layout().header_slots[i];
        const float *parts = core::as_parts(&heard.means[at]), variance = heard.variances[at];
        const float miss = power(std::abs(parts[0]) - float(M_SQRT1_2)) +
                           power(std::abs(parts[1]) - float(M_SQRT1_2));
        const float weight =
            1 / (sure_variance + variance) / (1 + power(miss / (0.1f + 6 * variance)));
        for (int part : {0, 1})
            d_soft[2 * i + part] = weight > 0 ? weight * parts[part] : 0;
        total += 1 / (sure_variance + variance);
    }
    for (float& rail : d_soft)
        rail *= header_symbols / total;
}

header::verdict header_reader::unpack(const std::array<float, rails>& soft, header& out)
{
    const auto verdict = out.unpack(d_code.decode(reinterpret_cast<const sample*>(soft.data())));
    return verdict == header::verdict::good ? d_judge(out) : verdict;
}

header::verdict header_reader::read(const beliefs& heard, header& out)
{
    soften(heard);
    const header::verdict alone = unpack(d_soft, out);
    std::array<float, rails> summed;
    std::transform(d_soft.begin(), d_soft.end(), d_steady.begin(), summed.begin(), std::plus());
    return alone != header::verdict::damaged || summed == d_soft ? alone : unpack(summed, out);
}

void header_reader::remember()
{
    for (int rail = 0; rail < rails; ++rail)
        if (!d_changing[rail])
            d_steady[rail] = steady_memory * (d_steady[rail] + d_soft[rail]);
}

//! Tries the first `bits` of the open fields. The open rails must be in order, the surest first.
void header_reader::search(const open_code& code, int bits, const std::bitset<rails>& against,
                           const header& expected, candidate& best) const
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
            size += wrong[*rail] * std::abs(d_soft[*rail]);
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

bool header_reader::complete(header& expected)
{
    open_code& code = d_open_codes[int(expected.kind)];
    std::bitset<rails> against = negative_rails(expected);
    float total = 0;
    for (int rail : code.open_rails) {
        against[rail] = against[rail] != (d_soft[rail] < 0);
        total += std::abs(d_soft[rail]);
    }
    std::sort(code.open_rails.begin(), code.open_rails.end(), [&](int a, int b) {
        return std::pair(std::abs(d_soft[a]), a) > std::pair(std::abs(d_soft[b]), b);
    });
    candidate best;
    const auto agrees = [&](float share) { return total - 2 * best.against > share * total; };
    search(code, code.usual_bits, against, expected, best);
    if (!agrees(sure_agreement))
        search(code, code.bits, against, expected, best);
    if (!agrees(least_agreement))
        return false;
    code.flip(best.made.fields, expected);
    return true;
}

} // namespace gr::dftcodes::modem
