#include <gnuradio/dftcodes/side_decoder.h>

#include "core/decode/locators/locator.h"
#include "core/numeric/archive.h"
#include "core/numeric/checks.h"
#include "core/numeric/running_ratio.h"
#include "virtual_channel.h"

#include <atomic>
#include <mutex>

namespace gr::dftcodes {

using namespace core;

namespace {

// Another sample is asked for when a word's predicted error passes that of lone impulses by this
// many times the noise.
constexpr double doubt_margin = 4;

const binning::tables& tables_of(const binning::sptr& binning, const side_options& side)
{
    if (!binning)
        refuse("this decoder needs its encoder's binning");
    check_variance("channel_noise", side.channel_noise.value_or(0));
    if (side.channel_noise && !binning->internals().by_parity)
        refuse("only parity can cross a noisy channel");
    check_range("max_extra", side.max_extra, 0, binning->max_extra());
    return binning->internals();
}

} // namespace

struct side_decoder::state {
    static constexpr int batch = 8 * simd::batch;

    state(dftcodes::binning::sptr shared, decoder_options options, const side_options& side)
        : binning(std::move(shared)), tables(tables_of(binning, side)), n(tables.code->n()),
          length(binning->source_length()), channel(tables, side.channel_noise.value_or(0)),
          values(batch * tables.rows.rows()), words(batch * n), repaired(batch * n),
          errors(batch * n), messages(batch * tables.code->k()), predicted(batch * n),
          zeros(side.max_extra)
    {
        check_variance("noise_variance", options.noise_variance.value_or(0));
        if (options.extra || options.positions)
            refuse("this decoder sets its own positions and extra samples");
        if (options.noise_variance)
            options.noise_variance = channel.word_noise(*options.noise_variance);
        if (tables.by_parity && !side.channel_noise)
            options.positions = tables.code->systematic_positions();
        options.check_stream = false; // these words are differences, and form no stream
        for (; options.extra <= side.max_extra; ++options.extra) {
            decoders.push_back(std::make_unique<decoder>(tables.code, options));
            // Most locators have no use for extra samples, and the thesis then takes this one.
            const locator_entry* locator = find_locator(options.method);
            if (locator && !locator->extends && options.method != "generalized")
                options.method = "extended";
        }
    }

    //! At most a batch, each word with `extra_count` extra samples.
    void decode(const side_buffers& out, int count, const cplx* extra, int extra_count)
    {
        const int sent = tables.rows_before(0), rows = tables.rows_before(extra_count);
        std::array<bool, batch> whole;
        for (int w = 0; w < count; ++w) {
            double* own = std::copy_n(out.sent + w * sent, sent, &values[w * rows]);
            for (int j = 0; j < extra_count; ++j)
                own = std::copy_n(as_parts(extra + j),
                                  tables.rows_before(j + 1) - tables.rows_before(j), own);
            whole[w] =
                channel.make_word(&values[w * rows], rows, out.side + w * length, &words[w * n]);
            for (int i = 0; out.erased && i < length; ++i)
                if (out.erased[w * length + i])
                    words[w * n + channel.position(i)] = NAN;
            // A word that only repeats the side information would be learnt as one without noise.
            if (!whole[w])
                std::fill_n(&words[w * n], n, NAN);
        }

        std::array<double, batch> noise;
        decoders[extra_count]->decode<double>({words.data(), nullptr, zeros.data(), messages.data(),
                                               errors.data(), out.count, out.reliable,
                                               predicted.data(), repaired.data(), noise.data()},
                                              count);
        for (int w = 0; w < count; ++w) {
            const double background = channel.background(noise[w]);
            if (extra_count == 0 && whole[w])
                watch_side(out.sent + w * sent, background);
            channel.recover(&values[w * rows], rows, &repaired[w * n], background,
                            out.source + w * length);
            double doubt = 0;
            for (int i = 0, at = w * length; i < length; ++i, ++at) {
                out.errors[at] = errors[w * n + channel.position(i)];
                doubt += out.predicted_error[at] = predicted[w * n + channel.position(i)];
                if (!whole[w])
                    out.source[at] = std::isfinite(out.side[at]) ? out.side[at] : 0;
            }
            const double usual = out.count[w] * (double(n) / rows - 1) + doubt_margin;
            out.doubtful[w] = whole[w] && (!out.reliable[w] || doubt > usual * noise[w]);
            out.reliable[w] &= whole[w] && helps;
        }
    }

    void watch_side(const double* sent, double background)
    {
        for (int i = 0; i < tables.rows_before(0); ++i)
            if (std::isfinite(sent[i]))
                sent_power.add(std::min(energy(sent[i]), energy(tables.top_level())), 1);
        helps = background * channel.sent_gain() <= 0.5 * sent_power.value();
    }

    void refine(const side_buffers& word, const cplx* extra, int count)
    {
        check_range("the count of extra samples", count, 1, long(decoders.size()) - 1);
        const dftcodes::statistics learnt = decoders[0]->statistics();
        decoders[count]->set_noise_variance(learnt.noise_variance);
        decoders[count]->set_impulse_variance(learnt.impulse_variance);
        decoders[count]->set_impulse_rate(learnt.impulse_rate);
        decode(word, 1, extra, count);
    }

    void visit(archive& fields)
    {
        const std::lock_guard lock(mutex);
        for (const auto& each : decoders) {
            std::string learnt = each->save();
            fields(learnt);
            each->restore(learnt);
        }
        bool helped = helps;
        fields(sent_power, helped);
        helps = helped;
    }

    std::mutex mutex;
    dftcodes::binning::sptr binning;
    const dftcodes::binning::tables& tables;
    int n;
    int length;
    virtual_channel channel;
    std::vector<std::unique_ptr<decoder>> decoders; //!< for each count of extra samples
    std::vector<double> values, words, repaired, errors, messages;
    std::vector<float> predicted;
    std::vector<cplx> zeros; //!< the word has no part of the source at the extra frequencies
    running_ratio sent_power{2000};
    std::atomic<bool> helps{true};
};

side_decoder::side_decoder(dftcodes::binning::sptr binning, const decoder_options& options,
                           const side_options& side)
    : d_state(std::make_unique<state>(std::move(binning), options, side))
{
}

side_decoder::~side_decoder() = default;

const binning::sptr& side_decoder::binning() const { return d_state->binning; }
bool side_decoder::side_helps() const { return d_state->helps; }

side_buffers side_decoder::at(const side_buffers& all, size_t word) const
{
    const size_t first = word * d_state->length;
    return {all.sent + word * binning()->sent_length(),
            all.side + first,
            all.erased ? all.erased + first : nullptr,
            all.source + first,
            all.errors + first,
            all.count + word,
            all.reliable + word,
            all.doubtful + word,
            all.predicted_error + first};
}

void side_decoder::decode(const side_buffers& buffers, size_t words)
{
    const std::lock_guard lock(d_state->mutex);
    for (size_t w = 0; w < words; w += state::batch)
        d_state->decode(at(buffers, w), int(std::min<size_t>(state::batch, words - w)), nullptr, 0);
}

void side_decoder::refine(const side_buffers& word, const cplx* extra, int count)
{
    const std::lock_guard lock(d_state->mutex);
    d_state->refine(word, extra, count);
}

void side_decoder::exchange(const side_buffers& buffers, const double* source, size_t words,
                            int32_t* bits)
{
    std::array<cplx, dftcodes::binning::max_extra_samples> extra;
    std::array<uint8_t, dftcodes::binning::max_answer_bytes> answer;
    for (size_t w = 0; w < words; ++w, source += d_state->length) {
        const side_buffers word = at(buffers, w);
        decode(word, 1);
        for (int j = 0; *word.doubtful && j + 1 < int(d_state->decoders.size()); ++j) {
            const int size = binning()->answer(source, j, answer.data());
            if (size == 0)
                break;
            bits[w] += size;
            extra[j] = binning()->read_answer(answer.data(), (size + 7) / 8, j).value();
            refine(word, extra.data(), j + 1);
        }
    }
}

dftcodes::statistics side_decoder::statistics() const
{
    dftcodes::statistics of_word = d_state->decoders[0]->statistics();
    of_word.noise_variance = d_state->channel.background(of_word.noise_variance);
    return of_word;
}

double side_decoder::threshold() const
{
    const decoder& first = *d_state->decoders[0];
    return first.unit_threshold() * first.statistics().noise_variance;
}

void side_decoder::reset()
{
    const std::lock_guard lock(d_state->mutex);
    for (const auto& each : d_state->decoders)
        each->reset();
    d_state->sent_power.restart(0, 0);
    d_state->helps = true;
}

std::string side_decoder::save() const
{
    return archive::save([&](archive& fields) { d_state->visit(fields); });
}

void side_decoder::restore(const std::string& saved)
{
    archive::restore(saved, [&](archive& fields) { d_state->visit(fields); });
}

} // namespace gr::dftcodes
