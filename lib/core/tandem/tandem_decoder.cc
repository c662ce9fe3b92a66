#include "column_ring.h"
#include "core/numeric/checks.h"

#include <gnuradio/dftcodes/decoder.h>

#include <numeric>

namespace gr::dftcodes {

using namespace core;

static std::unique_ptr<column_repair> make_repair(const tandem_code::sptr& code,
                                                  const tandem_options& options)
{
    if (!code)
        refuse("a decoder needs a tandem code");
    check_choice("method", options.method,
                 {"joint", "subband", "temporal", "pivoting", "filterbank-syndrome"});
    check_variance("noise_variance", options.noise_variance.value_or(0));
    if (options.method == "joint" || options.method == "filterbank-syndrome")
        return make_joint_repair(code->internals(), options.method != "joint");
    return make_line_repair(code->internals(), options);
}

struct tandem_decoder::state {
    static constexpr int64_t long_ago = INT32_MIN;

    state(tandem_code::sptr shared, const tandem_options& given)
        : repair(make_repair(shared, given)), owner(std::move(shared)), code(owner->internals()),
          options(given), ahead(repair->reach()), ring(code, 2 * ahead + 2 * code.span + 4),
          sums(code.taps.size() + code.k), message(code.bands), errors(code.n)
    {
        if (options.noise_variance && !options.impulses)
            return;
        std::vector<double> parity(code.n - code.bands);
        std::iota(parity.begin(), parity.end(), code.bands);
        decoder_options of_columns{options.impulses.value_or("linear"), options.noise_variance};
        of_columns.check_stream = false; // its advice would be about another code than the user's
        columns.emplace(std::make_shared<dftcodes::code>(code.n, code.bands, "complex", parity),
                        of_columns);
    }

    void restart(double noise)
    {
        ring.clear();
        ring[-1].noise = noise;
        std::fill(sums.begin(), sums.end(), 0.0);
        taken = 0;
        failed = latest_doubt = long_ago;
        latest_power = 0;
    }

    void take(const cplx* samples, const uint8_t* erased)
    {
        column_ring::column& column = ring[taken++];
        for (int i = 0; i < code.n; ++i) {
            column.erased[i] = samples && ((erased && erased[i]) || !(energy(samples[i]) < 1e200));
            column.samples[i] = samples && !column.erased[i] ? samples[i] : 0;
        }
        column.noise = options.noise_variance.value_or(ring[taken - 2].noise);
        if (columns && samples)
            check(column);
        column.unknown = column.erased;
        std::fill(column.variances.begin(), column.variances.end(), 0.0);
        column.unknown_count = std::accumulate(column.erased.begin(), column.erased.end(), 0);
        column.received_count = samples ? code.n - column.unknown_count : 0;
        column.received_energy = energy(column.samples.data(), code.n);
        column.doubtful = false;
        ring.gather(column);
    }

    // Learns the noise, and erases the impulses: the other columns then help to repair them.
    void check(column_ring::column& column)
    {
        const int erased = std::accumulate(column.erased.begin(), column.erased.end(), 0);
        if (erased >= code.n - code.bands)
            return;
        uint8_t reliable = true;
        columns->decode<cplx>({column.samples.data(), column.erased.data(), nullptr, message.data(),
                               errors.data(), nullptr, &reliable, nullptr, nullptr, &column.noise},
                              1);
        for (int i = 0; options.impulses && i < code.n; ++i) {
            if (errors[i] != 0.0 || (!reliable && erased == 0)) {
                column.erased[i] = true;
                column.samples[i] = 0;
            }
        }
    }

    //! In a long loss, those from before it.
    levels levels_near(int64_t number)
    {
        double sum = 0, count = 0;
        for (int lag = -code.span / 2; lag <= std::min(ahead, code.span / 2); ++lag) {
            sum += ring[number + lag].received_energy;
            count += ring[number + lag].received_count;
        }
        latest_power =
            count >= code.n ? sum / count : std::max(latest_power, sum / std::max(1.0, count));
        return {latest_power + 1e-200, ring[taken - 1].noise};
    }

    void mend(int64_t number)
    {
        column_ring::column& column = ring[number];
        const bool damaged = std::count(column.erased.begin(), column.erased.end(), 1);
        if (!damaged)
            return;
        const levels near = levels_near(number);
        if (column.unknown_count > 0)
            repair->repair(ring, number, near);
        const double error = std::accumulate(column.variances.begin(), column.variances.end(), 0.0);
        column.doubtful |= error > code.n * (0.01 * near.power + 10 * near.noise);
        if (column.doubtful)
            failed = number;
        // A repair takes the columns before it as right, so a failure carries on through a burst.
        column.doubtful |= ring[number - 1].doubtful && number - failed <= code.span;
    }

    void give(const tandem_output& out)
    {
        const int64_t number = taken - 1 - ahead;
        mend(number);
        const column_ring::column& column = ring[number];
        if (out.column)
            std::copy(column.samples.begin(), column.samples.end(), out.column);
        if (out.predicted_error)
            std::copy(column.variances.begin(), column.variances.end(), out.predicted_error);

        // sums[i] is source sample number * k - last + i.
        const int last = int(code.taps.size()) - 1;
        int phase = modulo(number * code.k - last, code.bands);
        for (int i = 0; i <= last; ++i, phase = phase + 1 == code.bands ? 0 : phase + 1)
            sums[i] += code.taps[last - i] * column.phases[phase];
        for (int i = 0; i < code.k; ++i)
            out.samples[i] = sums[i] / code.gain;
        std::fill(std::copy(sums.begin() + code.k, sums.end(), sums.begin()), sums.end(), 0.0);

        if (column.doubtful)
            latest_doubt = number;
        if (out.reliable)
            *out.reliable = number - latest_doubt > code.span;
    }

    std::unique_ptr<column_repair> repair;
    tandem_code::sptr owner;
    const tandem_code::tables& code;
    tandem_options options;
    int ahead;
    column_ring ring;
    std::optional<decoder> columns;
    std::vector<cplx> sums, message, errors;
    int64_t taken = 0;
    int64_t failed = long_ago;
    int64_t latest_doubt = long_ago;
    double latest_power = 0;
};

tandem_decoder::tandem_decoder(tandem_code::sptr code, const tandem_options& options)
    : d_state(std::make_unique<state>(std::move(code), options))
{
}

tandem_decoder::~tandem_decoder() = default;

int tandem_decoder::look_ahead() const { return d_state->ahead; }

int tandem_decoder::delay() const
{
    return d_state->ahead * d_state->code.k + int(d_state->code.taps.size()) - 1;
}

void tandem_decoder::decode(const cplx* column, const uint8_t* erased, const tandem_output& out)
{
    d_state->take(column, erased);
    d_state->give(out);
}

void tandem_decoder::flush(const tandem_output& out) { decode(nullptr, nullptr, out); }

void tandem_decoder::restart() { d_state->restart(d_state->ring[d_state->taken - 1].noise); }

void tandem_decoder::reset()
{
    d_state->restart(0);
    if (d_state->columns)
        d_state->columns->reset();
}

} // namespace gr::dftcodes
