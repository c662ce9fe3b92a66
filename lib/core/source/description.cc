#include "description.h"

#include "core/numeric/checks.h"

namespace gr::dftcodes::source {
namespace {

// Stored recordings depend on this order: add to the end only.
const std::vector<std::string> encodings = {"float32", "complex64", "PCM_16", "PCM_24",
                                            "PCM_32",  "PCM_U8",    "PCM_S8", "FLOAT",
                                            "DOUBLE",  "ULAW",      "ALAW"};

} // namespace

header described(modem::frame_kind kind, const stream_format& stream)
{
    header made{kind};
    core::check_range("the sample rate", stream.sample_rate, 1, made.largest(&header::sample_rate));
    core::check_range("channels", stream.channels, 1, made.largest(&header::channels));
    core::check_choice("encoding", stream.encoding, encodings);
    made.sample_rate = stream.sample_rate;
    made.channels = stream.channels;
    made.encoding =
        std::find(encodings.begin(), encodings.end(), stream.encoding) - encodings.begin();
    return made;
}

stream_format format_of(const header& said)
{
    return {said.sample_rate, said.channels, encodings.at(said.encoding)};
}

header::verdict judge_format(const header& said)
{
    if (said.encoding >= encodings.size())
        return header::verdict::newer_choice;
    return said.sample_rate && said.channels ? header::verdict::good : header::verdict::damaged;
}

int gain_for(double power, modem::gain_scale scale)
{
    const double steps = std::nearbyint(scale.steps_per_octave * std::log2(power) / 2);
    return int(std::clamp(scale.unit + steps, 0.0, (1 << scale.bits) - 1.0));
}

double level_of(int gain, modem::gain_scale scale)
{
    return gain ? std::exp2(double(gain - scale.unit) / scale.steps_per_octave) : 0;
}

} // namespace gr::dftcodes::source
