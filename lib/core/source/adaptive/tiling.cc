#include "tiling.h"

namespace gr::dftcodes::source {
namespace {

// These bound the encoder's search. Stored recordings depend on them.
constexpr int max_row_cells = 16, max_band_cells = 256, max_cells = 1024;

} // namespace

tiling::tiling(const geometry& shape)
{
    while (d_row_cells < std::min(shape.lanes() * shape.blocks(), max_row_cells))
        d_row_cells *= 2;
    for (; 2 * d_band_cells <= std::min({shape.longer(), max_band_cells, max_cells / d_row_cells});
         ++d_band_bits)
        d_band_cells *= 2;
}

std::pair<int, int> tiling::cells_of(int part, int cells)
{
    int width = 1;
    while (part * width < cells)
        width *= 2;
    return {part * width - cells, (part + 1) * width - cells};
}

std::pair<int, int> tiling::rows_of(const spectrum& frame, const tile& part) const
{
    const auto [first, last] = cells_of(part.rows, d_row_cells);
    return {first * frame.rows() / d_row_cells, last * frame.rows() / d_row_cells};
}

int tiling::count(const spectrum& frame, const tile& part) const
{
    const auto [first_row, last_row] = rows_of(frame, part);
    const auto [first_cell, last_cell] = cells_of(part.band, d_band_cells);
    int total = 0;
    for (int row = first_row; row < last_row; ++row)
        total += bin_of(last_cell, frame.length(row)) - bin_of(first_cell, frame.length(row));
    return total;
}

} // namespace gr::dftcodes::source
