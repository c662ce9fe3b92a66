#include "header.h"

#include "core/numeric/checks.h"

#include <boost/crc.hpp>

namespace gr::dftcodes::modem {
namespace {

constexpr int newest_version = 1;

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

packed_header header::pack() const
{
    packed_header bytes{};
    field::version.write(bytes, version);
    field::mode.write(bytes, mode.kind);
    field::bits.write(bytes, mode.bits);
    field::encoding.write(bytes, std::find(encodings.begin(), encodings.end(), stream.encoding) -
                                     encodings.begin());
    field::channels.write(bytes, stream.channels);
    field::sample_rate.write(bytes, stream.sample_rate);
    field::counter.write(bytes, counter);
    field::gain.write(bytes, gain);
    field::count.write(bytes, count);
    field::checksum.write(bytes, checksum_of(bytes));
    return bytes;
}

header::verdict header::unpack(const packed_header& bytes)
{
    if (field::checksum.read(bytes) != checksum_of(bytes))
        return verdict::damaged;
    version = field::version.read(bytes);
    if (version > newest_version)
        return verdict::newer_version;
    mode = {int(field::mode.read(bytes)), int(field::bits.read(bytes))};
    const size_t encoding = field::encoding.read(bytes);
    if (mode.kind >= frame_mode::kinds || encoding >= encodings.size())
        return verdict::newer_choice;
    stream = {field::sample_rate.read(bytes), field::channels.read(bytes), encodings[encoding]};
    counter = field::counter.read(bytes);
    gain = field::gain.read(bytes);
    count = field::count.read(bytes);
    const bool makes_sense = version > 0 && stream.sample_rate > 0 && stream.channels > 0 &&
                             mode.is_valid() && count <= mode.capacity();
    return makes_sense ? verdict::good : verdict::damaged;
}

} // namespace gr::dftcodes::modem
