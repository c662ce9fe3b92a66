#include "binning_tables.h"

#include "bit_stream.h"
#include "core/numeric/checks.h"

namespace gr::dftcodes {

using namespace core;

namespace {

constexpr int max_answer_width = 32;
// A packed word at least this long gives up one pattern, all ones, to stand for NaN.
constexpr int least_bits_for_nan = 12;

void take_syndrome_rows(binning::tables& made)
{
    const code::tables& tables = made.code->internals();
    const std::vector<int>& frequencies = tables.frequencies.checks;
    const Eigen::MatrixXcd checks = tables.check_rows(tables.n);
    made.rows.resize(tables.n, tables.n);
    int count = 0;
    for (int i = 0; i < tables.n; ++i) {
        const int mirror = tables.frequencies.mirror(frequencies[i]);
        const auto earlier = frequencies.begin() + i;
        const bool known = std::find(frequencies.begin(), earlier, mirror) != earlier;
        const int extra = i - (tables.n - tables.k);
        if (extra >= 0 && (known || extra == binning::max_extra_samples))
            break;
        if (extra >= 0)
            made.first_rows.push_back(count);
        if (!known)
            made.rows.row(count++) = checks.row(i).real();
        if (!known && mirror != frequencies[i])
            made.rows.row(count++) = checks.row(i).imag();
    }
    made.first_rows.push_back(count);
    made.rows.conservativeResize(count, tables.n);
}

void take_parity_rows(binning::tables& made, const std::vector<int>& punctured)
{
    const code::tables& tables = made.code->internals();
    if (tables.systematic.empty())
        refuse("coding by parity needs a systematic code: give the code systematic=True");
    check_positions("punctured", punctured, tables.n - tables.k);
    if (int(punctured.size()) == tables.n - tables.k)
        refuse("punctured must leave at least one parity sample");
    for (int position = 0, index = 0; position < tables.n; ++position)
        if (!std::count(tables.systematic.begin(), tables.systematic.end(), position) &&
            !std::count(punctured.begin(), punctured.end(), index++))
            made.sent_positions.push_back(position);
    made.rows = tables.generator(made.sent_positions, Eigen::indexing::all).real();
    made.first_rows = {int(made.rows.rows())};
}

} // namespace

binning::tables::tables(dftcodes::code::sptr shared, const binning_options& options)
    : code(std::move(shared)), quantize(options.bits, options.step),
      by_parity(options.scheme == "parity")
{
    check_choice("scheme", options.scheme, {"syndrome", "parity"});
    if (!code || code->is_complex())
        refuse("coding against side information needs a real code");
    if (!by_parity && !options.punctured.empty())
        refuse("only parity can be punctured");
    by_parity ? take_parity_rows(*this, options.punctured) : take_syndrome_rows(*this);
    to_sent = {rows.topRows(rows_before(0)).cast<cplx>(), layout::real, layout::real};
}

binning::binning(code::sptr code, const binning_options& options)
    : d_tables(std::make_unique<tables>(std::move(code), options))
{
}

binning::~binning() = default;

int binning::source_length() const { return int(d_tables->rows.cols()); }
int binning::sent_length() const { return d_tables->rows_before(0); }
int binning::sent_bits() const { return sent_length() * d_tables->quantize.bits(); }
int binning::packed_length() const { return (sent_bits() + 7) / 8; }
int binning::max_extra() const { return int(d_tables->first_rows.size()) - 1; }
uint64_t binning::overloads() const { return d_tables->quantize.overloads(); }
void binning::set_overloads(uint64_t count) { d_tables->quantize.set_overloads(count); }

void binning::encode(const double* source, size_t words, double* sent)
{
    d_tables->to_sent.apply(source, words, sent);
    d_tables->quantize.quantize(sent, words * sent_length(), sent, nullptr);
}

void binning::pack(const double* sent, size_t words, uint8_t* bytes) const
{
    const int bits = d_tables->quantize.bits();
    const double half = 1 << (bits - 1);
    for (size_t w = 0; w < words; ++w, sent += sent_length()) {
        const bool whole = std::isfinite(energy(sent, sent_length()));
        bit_writer writer(bytes + w * packed_length());
        for (int i = 0; i < sent_length(); ++i) {
            const double level = whole ? std::floor(sent[i] / d_tables->quantize.step()) : half;
            writer.put(uint64_t(std::clamp(level, -half, half - 1) + half), bits);
        }
    }
}

void binning::unpack(const uint8_t* bytes, size_t words, double* sent) const
{
    const int bits = d_tables->quantize.bits();
    for (size_t w = 0; w < words; ++w, sent += sent_length()) {
        bit_reader reader(bytes + w * packed_length(), packed_length());
        bool all_ones = sent_bits() >= least_bits_for_nan;
        for (int i = 0; i < sent_length(); ++i) {
            const int32_t index = int32_t(reader.take(bits));
            all_ones &= index == (1 << bits) - 1;
            d_tables->quantize.values(&index, 1, sent + i);
        }
        if (all_ones)
            std::fill_n(sent, sent_length(), NAN);
    }
}

int binning::answer(const double* source, int index, uint8_t* bytes) const
{
    if (index < 0 || index >= max_extra())
        return 0;
    const int first = d_tables->rows_before(index),
              count = d_tables->rows_before(index + 1) - first;
    const Eigen::Map<const Eigen::VectorXd> word(source, source_length());
    double levels[2];
    int width = d_tables->quantize.bits();
    for (int i = 0; i < count; ++i) {
        levels[i] = std::floor(d_tables->rows.row(first + i).dot(word) / d_tables->quantize.step());
        while (width <= max_answer_width && !(std::abs(levels[i] + 0.5) < std::ldexp(1, width - 1)))
            ++width;
    }
    if (width > max_answer_width)
        return 0;
    bit_writer writer(bytes);
    writer.put(~uint64_t(1), width - d_tables->quantize.bits() + 1);
    for (int i = 0; i < count; ++i)
        writer.put(uint64_t(levels[i] + std::ldexp(1, width - 1)), width);
    return writer.size();
}

std::optional<cplx> binning::read_answer(const uint8_t* bytes, size_t size, int index) const
{
    if (index < 0 || index >= max_extra())
        return {};
    bit_reader reader(bytes, size);
    int width = d_tables->quantize.bits();
    while (reader.take(1))
        if (++width > max_answer_width)
            return {};
    cplx sample;
    for (int i = 0; i < d_tables->rows_before(index + 1) - d_tables->rows_before(index); ++i)
        as_parts(&sample)[i] = (double(reader.take(width)) - std::ldexp(1, width - 1) + 0.5) *
                               d_tables->quantize.step();
    return reader.is_in_last_byte() ? std::optional(sample) : std::nullopt;
}

} // namespace gr::dftcodes
