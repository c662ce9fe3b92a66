"""What both ends work out from a header: which coefficients are sent, and how they are mixed.

Stored recordings depend on all of it.
"""

import hashlib
from typing import NamedTuple

import numpy as np
import scipy

from .._arrays import Array
from .wavelet import band_shapes

# These bound a receiver's memory and time, whatever a header claims.
MAX_SIDE, MAX_PIXELS, MAX_MIXED = 2**14 - 1, 2**21, 2**22
MAX_PERIOD, MAX_FRAMES, LABELS = 2**12 - 1, 2**20, 2**6
MOST_DROPPED = 7
TILE = 4
GAIN_STEPS, UNIT_GAIN = 32, 512

Band = tuple[int, int]
"""Its place among the wavelet's bands, and its colour plane."""


class Description(NamedTuple):
    """The header's fields, which are the same in all frames of a picture."""

    rows: int
    columns: int
    is_colour: int
    dropped: int
    """An octal digit for each plane and direction: how many of its finest levels are not sent."""
    period: int
    """The frames after which the values start again."""
    gain: int
    label: int
    """Tells apart two pictures whose other fields agree."""

    @property
    def level(self) -> float:
        return 2 ** ((self.gain - UNIT_GAIN) / GAIN_STEPS) if self.gain else 0

    @property
    def planes(self) -> int:
        return 3 if self.is_colour else 1

    def bands(self) -> dict[Band, tuple[int, int]]:
        """Those that are sent, in order, with their shapes."""
        shapes = band_shapes(self.rows, self.columns)
        return {
            (band, plane): shape
            for band, shape in enumerate(shapes)
            for plane in range(self.planes)
            if band == 0 or self.dropped // digit_of(band, plane) % 8 <= finer_levels(band, shapes)
        }

    def mixed_length(self, frame_values: int) -> int:
        sent = sum(rows * columns for rows, columns in self.bands().values())
        room = self.period * frame_values
        return room if sent <= room else smooth_from(sent)

    def is_within_limits(self, frame_values: int) -> bool:
        is_small = self.rows * self.columns <= MAX_PIXELS
        return self.period > 0 and is_small and self.mixed_length(frame_values) <= MAX_MIXED


def smooth_from(least: int) -> int:
    """The first number from there with no prime factor over 5, whose transform is quick."""
    odd = (3**threes * 5**fives for threes in range(15) for fives in range(11))
    return min(each << ((least - 1) // each).bit_length() for each in odd)


def digit_of(band: int, plane: int) -> int:
    return int(8 ** (3 * plane + (band - 1) % 3))


def finer_levels(band: int, bands: list) -> int:
    return (len(bands) - 1 - band) // 3


def tiles_of(shape: tuple[int, ...]) -> Array:
    """For each coefficient of a band, row by row, the number of its tile."""
    down, across = (np.arange(side, dtype=np.intp) // TILE for side in shape)
    return (down[:, None] * -(-shape[1] // TILE) + across).ravel()


def _random_words(purpose: str, count: int) -> Array:
    return np.frombuffer(hashlib.shake_128(f"dftcodes {purpose}".encode()).digest(4 * count), ">u4")


class Mixing:
    """An orthonormal map that spreads each value over all others, as a random matrix would."""

    def __init__(self, length: int) -> None:
        words = _random_words("picture", length)
        self._signs = 1 - 2 * (words & 1).astype(np.float32)
        keys = words.astype(np.int64) >> 1 << 32 | np.arange(length)
        self._order = np.sort(keys) & 0xFFFFFFFF

    def mix(self, values: Array) -> Array:
        """Pads them with zeros."""
        # Shuffled on both sides, as strong values come in runs and so do lost frames.
        padded = np.pad(values, (0, len(self._order) - len(values)))
        return scipy.fft.dct((padded * self._signs)[self._order], 4, norm="ortho")[self._order]

    def unmix(self, mixed: Array) -> Array:
        return (
            self._unshuffled(scipy.fft.dct(self._unshuffled(mixed), 4, norm="ortho")) * self._signs
        )

    def _unshuffled(self, values: Array) -> Array:
        ordered = np.empty_like(values)
        ordered[self._order] = values
        return ordered
