#include "header.h"

#include "core/numeric/checks.h"

#include <boost/crc.hpp>

namespace gr::dftcodes::modem {
namespace {

constexpr int adaptive_version = 2;

// Stored recordings depend on this order: add to the end only.
const std::vector<std::string> encodings = {"float32", "complex64", "PCM_16", "PCM_24",
                                            "PCM_32",  "PCM_U8",    "PCM_S8", "FLOAT",
                                            "DOUBLE",  "ULAW",      "ALAW"};

struct bit_field {
    int first;
    int width;

    constexpr bit_field then(int next_width) const { return {first + width, next_width}; }
    constexpr long largest() const { return (1L << width) - 1; }

    void write(packed_header& bytes, uint32_t value) const
    {
        for (int i = 0, bit = first; i < width; ++i, ++bit)
            bytes[bit / 8] |= (value >> (width - 1 - i) & 1) << (7 - bit % 8);
    }

    uint32_t read(const packed_header& bytes) const
    {
        uint32_t value = 0;
        for (int bit = first; bit < first + width; ++bit)
            value = value << 1 | (bytes[bit / 8] >> (7 - bit % 8) & 1);
        return value;
    }
};

namespace field {
constexpr bit_field version{0, 4};
constexpr bit_field mode = version.then(4);
constexpr bit_field bits = mode.then(4);
constexpr bit_field encoding = bits.then(6);
constexpr bit_field channels = encoding.then(10);
constexpr bit_field sample_rate = channels.then(28);
constexpr bit_field counter = sample_rate.then(24);
constexpr bit_field gain = counter.then(12);
constexpr bit_field count = gain.then(11);
constexpr bit_field reserved = count.then(17);
constexpr bit_field checksum = reserved.then(32);
} // namespace field

namespace adaptive_field {
constexpr bit_field encoding = field::version.then(4);
constexpr bit_field channels = encoding.then(field::channels.width);
constexpr bit_field sample_rate = channels.then(field::sample_rate.width);
constexpr bit_field rate_digits = sample_rate.then(source::decimal_rate::digit_bits);
constexpr bit_field rate_exponent = rate_digits.then(source::decimal_rate::exponent_bits);
constexpr bit_field counter = rate_exponent.then(field::counter.width);
constexpr bit_field gain = counter.then(source::frame_summary::gain_bits);
constexpr bit_field shape = gain.then(source::frame_summary::shape_bits);
constexpr bit_field ends = shape.then(1);
constexpr bit_field count = ends.then(16);
static_assert(count.then(0).first == field::checksum.first);
} // namespace adaptive_field

//! Where the fields that both versions have lie.
struct common_fields {
    bit_field encoding, channels, sample_rate, counter, gain, count;
};

common_fields fields_of(const frame_mode& mode)
{
    namespace adaptive = adaptive_field;
    if (mode.is_adaptive())
        return {adaptive::encoding, adaptive::channels, adaptive::sample_rate,
                adaptive::counter,  adaptive::gain,     adaptive::count};
    return {field::encoding, field::channels, field::sample_rate,
            field::counter,  field::gain,     field::count};
}

uint32_t checksum_of(const packed_header& bytes)
{
    boost::crc_32_type crc;
    crc.process_bytes(bytes.data(), field::checksum.first / 8);
    return crc.checksum();
}

} // namespace

void check_format(const stream_format& stream)
{
    core::check_range("the sample rate", stream.sample_rate, 1, field::sample_rate.largest());
    core::check_range("channels", stream.channels, 1, field::channels.largest());
    core::check_choice("encoding", stream.encoding, encodings);
}

source::geometry header::geometry() const
{
    return {stream.sample_rate, stream.channels, symbol_rate, frame_symbols, max_capacity};
}

int header::full_count() const
{
    return mode.is_adaptive() ? geometry().length(counter) : mode.capacity();
}

int header::samples() const
{
    return mode.is_adaptive() ? (ends ? count : full_count()) * geometry().lanes() : count;
}

header header::after(int frames) const
{
    header later = *this;
    later.counter = (counter + frames) % counter_period;
    later.count = mode.is_adaptive() ? 0 : mode.capacity();
    later.ends = false;
    return later;
}

packed_header header::pack() const
{
    packed_header bytes{};
    if (mode.is_adaptive()) {
        field::version.write(bytes, adaptive_version);
        adaptive_field::rate_digits.write(bytes, symbol_rate.digits);
        adaptive_field::rate_exponent.write(bytes, symbol_rate.exponent);
        adaptive_field::shape.write(bytes, shape);
        adaptive_field::ends.write(bytes, ends);
    } else {
        field::version.write(bytes, version);
        field::mode.write(bytes, mode.kind);
        field::bits.write(bytes, mode.bits);
    }
    const common_fields at = fields_of(mode);
    at.encoding.write(bytes, std::find(encodings.begin(), encodings.end(), stream.encoding) -
                                 encodings.begin());
    at.channels.write(bytes, stream.channels);
    at.sample_rate.write(bytes, stream.sample_rate);
    at.counter.write(bytes, counter);
    at.gain.write(bytes, gain);
    at.count.write(bytes, count);
    field::checksum.write(bytes, checksum_of(bytes));
    return bytes;
}

header::verdict header::unpack(const packed_header& bytes)
{
    if (field::checksum.read(bytes) != checksum_of(bytes))
        return verdict::damaged;
    *this = {};
    version = field::version.read(bytes);
    if (version > adaptive_version)
        return verdict::newer_version;
    if (version == adaptive_version) {
        mode = {frame_mode::adaptive};
        symbol_rate = {adaptive_field::rate_digits.read(bytes),
                       adaptive_field::rate_exponent.read(bytes)};
        shape = adaptive_field::shape.read(bytes);
        ends = adaptive_field::ends.read(bytes);
    } else {
        mode = {int(field::mode.read(bytes)), int(field::bits.read(bytes))};
        if (mode.kind >= frame_mode::numbered_kinds)
            return verdict::newer_choice;
    }
    const common_fields at = fields_of(mode);
    const size_t encoding = at.encoding.read(bytes);
    if (encoding >= encodings.size())
        return verdict::newer_choice;
    stream = {at.sample_rate.read(bytes), at.channels.read(bytes), encodings[encoding]};
    counter = at.counter.read(bytes);
    gain = at.gain.read(bytes);
    count = at.count.read(bytes);
    const bool makes_sense =
        version > 0 && stream.sample_rate > 0 && stream.channels > 0 && mode.is_valid() &&
        (!mode.is_adaptive() || geometry().is_within_limits()) && count <= full_count();
    return makes_sense ? verdict::good : verdict::damaged;
}

} // namespace gr::dftcodes::modem
