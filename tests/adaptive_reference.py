"""A receiver of clean adaptive frames in plain NumPy, written from docs/frame-format.md."""

import functools
import itertools
import math
from fractions import Fraction

import frame_reference as version_1
import numpy as np
from gnuradio import dftcodes as dft
from scipy import fft, linalg, signal

FIELDS = {
    "version": (4, 2),
    "encoding": (4, 7),
    "channels": (10, 1),
    "sample_rate": (28, 48000),
    "digits": (17, 60000),
    "exponent": (3, 5),
    "counter": (24, 0),
    "gain": (10, 492),
    "shape": (3, 0),
    "end": (1, 0),
    "count": (16, 0),
}
FIELDS_3 = version_1.OPENING | {
    "source": (3, 3),
    "code": (2, 1),
    **{name: field for name, field in FIELDS.items() if name != "version"},
    "channels": (8, 1),
    "sample_rate": (21, 48000),
    "counter": (21, 0),
    "shape": (4, 0),
}
SIDE_SIZES = {
    2: [0, 30, 44, 60, 80, 106, 140, 190],
    3: [0, 30, 44, 60, 80, 102, 126, 152, 180, 212, 248, 288, 332, 382, 438, 500],
}
HADAMARD = linalg.hadamard(1024, float) / 32


def number(bits, width):
    return sum(next(bits) << i for i in reversed(range(width)))


def deconvolved(values):
    """With no bit wrong, dividing by the first polynomial is enough."""
    bits = [0] * 6
    for value in values[:-12:2]:
        bits.append((int(value > 0) + sum(bits[-i] for i in range(1, 7) if 109 >> i & 1)) % 2)
    assert np.array_equal(version_1.convolved(bits[6:]), np.sign(values))
    return bits[6:]


def values_in(header):
    return 16 * version_1.MESSAGE_LENGTHS[header.get("code", 1)]


@functools.cache
def inverse_of(length):
    code = dft.Code(128, length, "complex", "spread")
    return np.linalg.pinv(code.encode(np.eye(length, dtype=complex)))


def frames_in(iq):
    """Each frame's header and values. The first frame starts with the first sample."""
    symbols = 4 * signal.fftconvolve(iq.astype(complex), version_1.PULSE)[64::4]
    for frame in symbols[: len(symbols) // 1280 * 1280].reshape(-1, 1280):
        rails = frame[version_1.HEADER].view(float) * version_1.signs("header", 320)
        bits = deconvolved(rails[version_1.HEADER_PLACES])
        packed, rest = np.packbits(bits).tobytes(), iter(bits)
        assert version_1.sealed(packed[:15]) == packed
        fields = {2: FIELDS, 3: FIELDS_3}[packed[0] >> 4]
        header = {name: number(rest, width) for name, (width, _) in fields.items()}
        size = values_in(header)
        words = frame[version_1.PAYLOAD].reshape(128, 8).T @ inverse_of(size // 16)
        if header["version"] == 2:
            signs = version_1.signs("message", size)
            values = HADAMARD @ (words.ravel().view(float) * signs)
        else:
            signs = version_1.signs("values", size)
            values = fft.dct(words.T.ravel().view(float) * signs, 4, norm="ortho")
        yield header, values * signs[::-1] * np.sqrt(2)


def is_block_length(length):
    return length == 0 or (length % 2 == 0 and 30030**16 % length == 0)


class Blocks:
    def __init__(self, header):
        seconds = 1280 / (header["digits"] * Fraction(10) ** (header["exponent"] - 5))
        samples, self.lanes = seconds * header["sample_rate"], header["channels"]
        self._cut(seconds, samples)
        if samples * self.lanes <= values_in(header) < self.lanes * self.count * self.longer:
            self._cut(seconds, samples * self.lanes)
            self.lanes = 1

    def _cut(self, seconds, samples):
        self.count = next(
            count
            for count in (2**i for i in itertools.count())
            if samples <= 4096 * count and (28 * seconds <= count or samples < 256 * count)
        )
        self.mean = samples / self.count
        self.shorter = next(filter(is_block_length, itertools.count(math.floor(self.mean), -1)))
        self.longer = next(filter(is_block_length, itertools.count(math.ceil(self.mean))))

    def start(self, block):
        more = self.longer - self.shorter
        return block * self.shorter + (more and more * (block * (self.mean - self.shorter) // more))


class Grid:
    """A frame's coefficients. A tile is two ranges of cells: of rows, and of frequency."""

    def __init__(self, blocks, lengths):
        self.lengths = lengths * blocks.lanes
        self.coefficients = np.zeros((len(self.lengths), blocks.longer))
        rows = 2 ** math.ceil(math.log2(min(len(self.lengths), 16)))
        self.whole = range(rows), range(2 ** int(math.log2(min(blocks.longer, 256, 1024 / rows))))

    def places(self, tile):
        first, last = (
            r * len(self.lengths) // len(self.whole[0]) for r in (tile[0].start, tile[0].stop)
        )
        bands = len(self.whole[1])
        return [
            (row, k)
            for c in tile[1]
            for row in range(first, last)
            for k in range(c * self.lengths[row] // bands, (c + 1) * self.lengths[row] // bands)
        ]


def crc_10(bits):
    remainder = 0x3FF
    for bit in bits:
        remainder = (remainder << 1 & 0x3FF) ^ (0x233 * (remainder >> 9 ^ bit))
    return remainder


def side_bits(values):
    bits = deconvolved(values)
    assert crc_10(bits) == 0
    return iter(bits[:-10])


def read_tiles(bits, tile, found):
    rows, band = tile
    if len(rows) * len(band) > 1 and next(bits):
        parts_rows = len(rows) > 1 and (len(band) == 1 or next(bits))
        cells = rows if parts_rows else band
        for half in cells[: len(cells) // 2], cells[len(cells) // 2 :]:
            read_tiles(bits, (half, band) if parts_rows else (rows, half), found)
    elif found:
        ones = sum(itertools.takewhile(bool, bits))
        found.append((tile, found[-1][1] + (-ones - 1 if next(bits) else ones)))
    else:
        found.append((tile, number(bits, 5) - 16))
    return found


def read_adapted(values, side_size, lanes, grid):
    """Fills the grid with coefficients of unit power, and says what the frame made use of."""
    side_values = 2 * (side_size + 16)
    bits = side_bits(values[:side_values])
    digit_gain, line = (number(bits, 7), number(bits, 5) - 16) if next(bits) else (0, math.inf)
    angles = [number(bits, 6) * np.pi / 64 for _ in range((lanes - 1).bit_length())]
    is_in_time, trim = next(bits), number(bits, 5) - 16
    shrink, room, sent = 2 ** (-digit_gain / 12), len(values) - side_values, []
    for tile, level in sorted(read_tiles(bits, grid.whole, []), key=lambda each: -each[1]):
        digits = 0 if level < line else min(4, 1 + 12 * (level - line) // digit_gain)
        places = grid.places(tile)[: room // (digits + 1)]
        room -= len(places) * (digits + 1)
        sent += [(place, 2.0**level * shrink ** np.arange(digits + 1)) for place in places]
    power = 2 ** (trim / 8) * (room + len(sent)) / sum(sizes[-1] for _, sizes in sent)
    rest, step = iter(values[side_values:]), shrink * np.sqrt(12)
    for place, (*sizes, left) in sent:
        rounded = sum(size * step * round(next(rest) / step) for size in sizes)
        grid.coefficients[place] = rounded + next(rest) * np.sqrt(left / power)

    for row, length in zip(grid.coefficients, grid.lengths, strict=True):
        if is_in_time:
            row[:length] = fft.dct(row[:length], 4, norm="ortho")
    by_lane = grid.coefficients.reshape(lanes, -1)
    for stage, angle in reversed(list(enumerate(angles))):
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        for first in range(0, lanes - 2**stage, 2 ** (stage + 1)):
            by_lane[[first, first + 2**stage]] = turn @ by_lane[[first, first + 2**stage]]
    return {"has_digits": any(len(sizes) > 1 for _, sizes in sent), "is_in_time": is_in_time}


def waveform(coefficients, overlap):
    """Of one block in each lane. The cosines are even about its start, and odd about its end."""
    inside, half = fft.dct(coefficients, 4, norm="ortho"), overlap // 2
    whole = np.c_[inside[:, :half][:, ::-1], inside, -inside[:, ::-1][:, :half]]
    slope = np.ones(whole.shape[1])
    slope[:overlap] = np.sin(
        np.pi / 2 * np.sin(np.pi * (np.arange(overlap) + 0.5) / 2 / overlap) ** 2
    )
    return (whole * slope * slope[::-1]).T


def decode(iq):
    """The interleaved samples of one transmission, and its headers."""
    frames = list(frames_in(iq))
    blocks = Blocks(frames[0][0])
    overlap = blocks.shorter
    late = np.zeros((blocks.start(len(frames) * blocks.count) + overlap, blocks.lanes))
    for header, values in frames:
        first = header["counter"] * blocks.count
        starts = [blocks.start(first + i) for i in range(blocks.count + 1)]
        grid = Grid(blocks, np.diff(starts).tolist())
        energy = 1024 * 2 ** ((header["gain"] - 492) / 2) if header["gain"] else 0
        if header["shape"]:
            side_size = SIDE_SIZES[header["version"]][header["shape"]]
            header |= read_adapted(values, side_size, blocks.lanes, grid)
            grid.coefficients *= np.sqrt(energy / sum(grid.lengths))
        else:
            for place, value in zip(grid.places(grid.whole), values, strict=False):
                grid.coefficients[place] = value * np.sqrt(energy / len(values))
        for i, (start, end) in enumerate(itertools.pairwise(starts)):
            if end > start:
                rows = grid.coefficients[i :: blocks.count, : end - start]
                late[start : end + overlap] += waveform(rows, overlap)
    assert header["end"]
    return late[overlap : starts[0] + header["count"]].ravel(), [each for each, _ in frames]
