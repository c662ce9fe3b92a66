// A frame's spectrum is described by tiles of one level each. They come from halving it again and
// again, along frequency or along the rows, so they fit a tone, a click or a silent channel alike.
#pragma once

#include "spectrum.h"

namespace gr::dftcodes::source {

//! Along each axis, part 1 is the whole, and the halves of part i are 2 i and 2 i + 1.
struct tile {
    int rows = 1;
    int band = 1;
    int level = 0; //!< its variance over the frame's, in steps of 6 dB

    tile lower(bool along_rows) const
    {
        return along_rows ? tile{2 * rows, band} : tile{rows, 2 * band};
    }
    tile upper(bool along_rows) const
    {
        return along_rows ? tile{2 * rows + 1, band} : tile{rows, 2 * band + 1};
    }
    bool is_at(const tile& other) const { return rows == other.rows && band == other.band; }
};

//! The finest tiles, which are called cells.
class tiling
{
public:
    explicit tiling(const geometry& shape);

    int row_cells() const { return d_row_cells; }
    int band_cells() const { return d_band_cells; }
    bool can_split(const tile& whole, bool along_rows) const
    {
        return along_rows ? whole.rows < d_row_cells : whole.band < d_band_cells;
    }

    int count(const spectrum& frame, const tile& part) const;

    //! Calls `action` with the first `most` coefficients of a tile, from its lowest band up.
    template <class Action>
    void for_each(spectrum& frame, const tile& part, int most, Action action) const
    {
        const auto [first_row, last_row] = rows_of(frame, part);
        const auto [first_cell, last_cell] = cells_of(part.band, d_band_cells);
        for (int cell = first_cell; cell < last_cell && most > 0; ++cell)
            for (int row = first_row; row < last_row; ++row) {
                const int length = frame.length(row);
                for (int bin = bin_of(cell, length); bin < bin_of(cell + 1, length) && most > 0;
                     ++bin, --most)
                    action(frame.row(row)[bin]);
            }
    }

    static std::pair<int, int> cells_of(int part, int cells);

private:
    std::pair<int, int> rows_of(const spectrum& frame, const tile& part) const;
    int bin_of(int cell, int length) const { return cell * length >> d_band_bits; }

    int d_row_cells = 1, d_band_cells = 1, d_band_bits = 0;
};

} // namespace gr::dftcodes::source
