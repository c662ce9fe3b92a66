// The thesis' decoders, which work down a column, along a row, or pivot between the two (Zepeda
// 2006, sections 3.3, 4.1 and 4.3).
#include "column_ring.h"
#include "core/numeric/checks.h"
#include "line_code.h"

namespace gr::dftcodes::core {
namespace {

line_code temporal_code(const tandem_code::tables& code, const tandem_options& options, int bins)
{
    const int size = options.window_length;
    std::vector<double> window(size, 1.0), correlation;
    for (int p = 0; options.window == "hann" && p < size; ++p)
        window[p] = energy(std::sin(M_PI * (p + 1) / (size + 1)));
    for (int lag = 0; lag <= code.span; ++lag)
        correlation.push_back(code.overlaps.col(code.span + lag).sum() /
                              code.overlaps.col(code.span).sum());
    return {window, (size - bins + 1) / 2, bins, correlation};
}

int best_parity_bins(const tandem_code::tables& code, const tandem_options& options)
{
    std::pair best(HUGE_VAL, 2);
    for (int bins = 2; bins < options.window_length; ++bins) {
        line_code trial = temporal_code(code, options, bins);
        const int middle = options.window_length / 2;
        std::fill(trial.line.begin(), trial.line.end(), line_code::sample{0, 1e-4, false});
        trial.line[middle].unknown = trial.line[middle - 1].unknown = true;
        best = std::min(best, std::pair(trial.estimate(middle, 1).variance, bins));
    }
    return best.second;
}

class line_repair : public column_repair
{
public:
    line_repair(const tandem_code::tables& code, const tandem_options& options)
        : d_n(code.n), d_length(options.window_length),
          d_position(options.window_position.value_or(d_length / 2)), d_split(options.split),
          d_by_columns(options.method != "temporal"), d_by_rows(options.method != "subband"),
          d_column(std::vector<double>(code.n, 1.0), code.bands, code.n - code.bands),
          d_row(temporal_code(code, options,
                              options.parity_bins ? *options.parity_bins
                                                  : best_parity_bins(code, options))),
          d_guesses(pivot_columns * code.n)
    {
    }

    int reach() const override
    {
        const int window = d_split ? d_length : std::max(d_position, d_length - 1 - d_position);
        return !d_by_rows ? 0 : window + (d_by_columns ? pivot_columns - 1 : 0);
    }

    void repair(column_ring& ring, int64_t number, const levels& near) override
    {
        const int width = d_by_columns && d_by_rows ? pivot_columns : 1;
        for (int c = 0; c < width; ++c)
            for (int row = 0; row < d_n; ++row)
                update_guess(ring, number, c, row, near);

        // The sample that is predicted best goes first, and then serves as if received.
        while (ring[number].unknown_count > 0) {
            int best = -1;
            for (int i = 0; i < width * d_n; ++i)
                if (ring[number + i / d_n].unknown[i % d_n] &&
                    (best < 0 || d_guesses[i].variance < d_guesses[best].variance))
                    best = i;
            const line_code::guess found = d_guesses[best];
            const bool helps =
                found.variance < near.power && energy(found.value) < 30 * d_n * near.power;
            if (!helps && best >= d_n)
                best = int(std::find(ring[number].unknown.begin(), ring[number].unknown.end(), 1) -
                           ring[number].unknown.begin());
            ring.fill(number + best / d_n, best % d_n, helps ? found.value : 0,
                      helps ? found.variance : near.power);
            for (int i = 0; width > 1 && i < width * d_n; ++i)
                if (i / d_n == best / d_n || i % d_n == best % d_n)
                    update_guess(ring, number, i / d_n, i % d_n, near);
        }
    }

private:
    static constexpr int pivot_columns = 6;

    line_code::sample sample_at(column_ring::column& column, int row, const levels& near) const
    {
        const bool pivots = d_by_columns && d_by_rows;
        // A sample that was given up on is no pivot.
        const bool unknown =
            column.unknown[row] ||
            (column.erased[row] && !(pivots && column.variances[row] < 0.5 * near.power));
        return {column.samples[row], column.erased[row] ? column.variances[row] : near.noise,
                unknown};
    }

    int position_in_window(column_ring& ring, int64_t number, int row) const
    {
        if (!d_split)
            return d_position;
        int before = 0, after = 0;
        while (before < d_length / 2 && ring[number - before - 1].erased[row])
            ++before;
        while (after < d_length / 2 && ring[number + after + 1].erased[row])
            ++after;
        const int to_middle = (before + after + 2) / 2 - before;
        return to_middle > 0 ? d_length - to_middle : -to_middle;
    }

    void update_guess(column_ring& ring, int64_t first, int offset, int row, const levels& near)
    {
        const int64_t number = first + offset;
        if (!ring[number].unknown[row])
            return;
        line_code::guess& best = d_guesses[offset * d_n + row] = {};
        if (d_by_columns) {
            for (int i = 0; i < d_n; ++i)
                d_column.line[i] = sample_at(ring[number], i, near);
            best = d_column.estimate(row, near.power);
        }
        if (d_by_rows) {
            const int position = position_in_window(ring, number, row);
            for (int p = 0; p < d_length; ++p)
                d_row.line[p] = sample_at(ring[number - position + p], row, near);
            if (const auto other = d_row.estimate(position, near.power);
                other.variance < best.variance)
                best = other;
        }
    }

    int d_n;
    int d_length;
    int d_position;
    bool d_split;
    bool d_by_columns;
    bool d_by_rows;
    line_code d_column;
    line_code d_row;
    std::vector<line_code::guess> d_guesses;
};

} // namespace

std::unique_ptr<column_repair> make_line_repair(const tandem_code::tables& code,
                                                const tandem_options& options)
{
    check_choice("window", options.window, {"hann", "rectangular"});
    check_range("window_length", options.window_length, 3, 1025);
    check_range("window_position", options.window_position.value_or(0), 0,
                options.window_length - 1);
    check_range("parity_bins", options.parity_bins.value_or(1), 1, options.window_length - 1);
    return std::make_unique<line_repair>(code, options);
}

} // namespace gr::dftcodes::core
