#include "frame.h"

#include <gnuradio/filter/firdes.h>

#include <algorithm>
#include <iterator>
#include <numeric>

namespace gr::dftcodes::modem {
namespace {

// SHAKE-128 of "dftcodes training" and "dftcodes header".
constexpr char training_digest[] = "51a7833413e85ef390b8cb565aca77e1f5c5469c232bf6ec";
constexpr char header_digest[] =
    "48830be8e3b50c6503021d1668cdf474f014af00533764a118c970fe0fa4dea1f5204134c508e44b";

constexpr int pulse_taps = 65;

int last_of_share(int share, int shares, int total) { return (share + 1) * total / shares - 1; }

std::vector<int> without(const std::vector<int>& all, const std::vector<int>& some)
{
    std::vector<int> rest;
    std::set_difference(all.begin(), all.end(), some.begin(), some.end(), std::back_inserter(rest));
    return rest;
}

frame_layout make_layout()
{
    frame_layout made;
    std::vector<int> all(frame_symbols);
    std::iota(all.begin(), all.end(), 0);
    made.known_slots = made.training_slots = {all.begin(), all.begin() + preamble_symbols};
    constexpr int scattered = pilot_symbols + header_symbols;
    for (int i = 0; i < scattered; ++i)
        made.known_slots.push_back(preamble_symbols +
                                   last_of_share(i, scattered, frame_symbols - preamble_symbols));
    for (int i = 0; i < pilot_symbols; ++i)
        made.training_slots.push_back(
            made.known_slots[preamble_symbols + last_of_share(i, pilot_symbols, scattered)]);
    made.header_slots = without(made.known_slots, made.training_slots);
    made.payload_slots = without(all, made.known_slots);

    const std::vector<float> signs = signs_of(training_digest);
    for (int i = 0; i < training_symbols; ++i)
        made.training.push_back(sample(signs[2 * i], signs[2 * i + 1]) * float(M_SQRT1_2));
    made.header_signs = signs_of(header_digest);

    auto& pulse = made.pulse;
    pulse = gr::filter::firdes::root_raised_cosine(1, pulse_oversampling, 1, rolloff, pulse_taps);
    const double size = std::inner_product(pulse.begin(), pulse.end(), pulse.begin(), 0.0);
    for (float& tap : pulse)
        tap *= float(std::sqrt(pulse_oversampling / size));
    return made;
}

} // namespace

std::vector<float> signs_of(const std::string& digest)
{
    std::vector<float> signs;
    for (char digit : digest)
        for (int bit = 3; bit >= 0; --bit)
            signs.push_back(std::stoi(std::string(1, digit), nullptr, 16) >> bit & 1 ? -1 : 1);
    return signs;
}

const frame_layout& layout()
{
    static const frame_layout made = make_layout();
    return made;
}

void assemble(const sample* header, const sample* payload, sample* frame)
{
    const auto place = [&](const std::vector<int>& slots, const sample* symbols) {
        for (size_t i = 0; symbols && i < slots.size(); ++i)
            frame[slots[i]] = symbols[i];
    };
    place(layout().training_slots, layout().training.data());
    place(layout().header_slots, header);
    place(layout().payload_slots, payload);
}

} // namespace gr::dftcodes::modem
