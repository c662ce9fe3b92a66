#include "settings.h"

#include "core/numeric/checks.h"
#include "core/source/adaptive/adaptive.h"
#include "core/source/words.h"
#include "schemes.h"
#include "symbol_map.h"

namespace gr::dftcodes::link {
namespace {

// The link's own filters and peak limit leave about this much, in dB, on a perfect channel.
constexpr double max_design_snr = 50;
constexpr int max_word_length = 1 << 24;

header quantized_header(const stream_format& stream, const link_mode& mode)
{
    if (mode.modulation != "qpsk" && mode.modulation != "16qam")
        core::refuse("modulation must be 'qpsk' or '16qam', not '", mode.modulation, "'");
    header made = source::described(modem::frame_kind::plain, stream);
    made.rail_bits = mode.modulation == "qpsk" ? symbol_map::qpsk : symbol_map::qam16;
    made.quantizer_bits = mode.bits;
    if (!symbol_map(made).is_valid())
        core::refuse("bits must be 2, 4 or 8, not ", mode.bits);
    return made;
}

header words_header(const transmitter_options& options)
{
    if (options.mode.name != "analog")
        core::refuse("a code of your own is sent in the mode 'analog', not '", options.mode.name,
                     "'");
    header made = source::described(modem::frame_kind::words, options.stream);
    made.is_complex = options.code->is_complex();
    made.label = source::label_of(*options.code);
    return made;
}

header first_header(const transmitter_options& options)
{
    const std::string& mode = options.mode.name;
    if (options.code)
        return words_header(options);
    if (mode == "analog")
        return source::described(modem::frame_kind::plain, options.stream);
    if (mode == "quantized")
        return quantized_header(options.stream, options.mode);
    if (mode != "adaptive" && mode != "hybrid")
        core::refuse("mode must be 'adaptive', 'hybrid', 'analog' or 'quantized', not '", mode,
                     "'");
    return source::adaptive_header(options.stream, options.tuning.symbol_rate);
}

std::optional<double> design_snr_of(const link_mode& mode)
{
    if (mode.name != "hybrid")
        return {};
    if (!(mode.design_snr >= 0 && mode.design_snr <= max_design_snr))
        core::refuse("the design SNR must be 0 to ", max_design_snr, " dB, not ", mode.design_snr);
    return mode.design_snr;
}

} // namespace

source::source_settings settings_for(const transmitter_options& options)
{
    options.tuning.check();
    const header first = first_header(options);
    return {first, scheme_of(first).code.shape(first), design_snr_of(options.mode), options.code};
}

source::source_settings settings_for_values(bool is_complex, uint64_t total)
{
    header first{modem::frame_kind::values};
    first.is_complex = is_complex;
    first.total = total <= first.largest(&header::total) ? total : 0;
    return {first, scheme_of(first).code.shape(first)};
}

int word_size(bool is_complex, int word_length)
{
    core::check_range("word_length", word_length, 0, max_word_length);
    return std::max(1, word_length) * (is_complex ? 2 : 1);
}

} // namespace gr::dftcodes::link
