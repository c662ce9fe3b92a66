"""Turns a picture into the values of its frames."""

import zlib

import numpy as np
import scipy

from .._arrays import Array
from . import layout
from .layout import Band, Description, Mixing, tiles_of
from .wavelet import analyse

# The sender does not know its channel, so it plans for a weak and a good one: each is a value's
# noise, and the share of the frames that come.
_PLANNED_CHANNELS = ((0.25, 0.9), (0.008, 1.0))
# What a receiver pays to find the tiles that were kept, for each factor of e that they are rarer.
_SEARCH_COST = 0.15
_PLANNING_TURNS = 20
# Tiles' deviations are planned in these steps. Under the first, rounding to 8 bits hides them.
_STEPS = 2 ** np.arange(-2, 8, 0.125)
# Leaves room in a period for a whole last frame.
_MOST_COEFFICIENTS = layout.MAX_MIXED * 3 // 4


def encode(pixels: Array, frames: int, frame_values: int) -> tuple[Description, Array]:
    """Gives a row of unit power for each frame of one period."""
    bands = analyse(pixels)
    planes = {
        (index, plane): each for index, band in enumerate(bands) for plane, each in enumerate(band)
    }
    tiles = {band: _Tiles(each) for band, each in planes.items()}
    dropped, least = _plan(tiles, bands, frames * frame_values)
    label = zlib.crc32(pixels.tobytes()) % layout.LABELS
    rows, columns = pixels.shape[:2]
    described = Description(rows, columns, pixels.ndim == 3, dropped, 0, 0, label)
    values = np.concatenate([tiles[band].companded(least) for band in described.bands()])

    period = _period(len(values), frames, frame_values)
    described = described._replace(period=period)
    mixed = Mixing(described.mixed_length(frame_values)).mix(values)[: period * frame_values]
    if power := np.mean(np.square(mixed), dtype=float):
        gain = layout.UNIT_GAIN + round(layout.GAIN_STEPS * np.log2(power) / 2)
        described = described._replace(gain=max(1, gain))
        mixed /= described.level
    return described, mixed.reshape(period, frame_values)


def _period(count: int, frames: int, frame_values: int) -> int:
    """As long as a whole number of passes allows, and quick to transform if that costs nothing."""
    needed = -(-count // frame_values)
    longest = frames // max(1, frames // needed)
    longest = min(longest, layout.MAX_MIXED // frame_values, layout.MAX_PERIOD)
    quick = (n for n in range(longest, needed - 1, -1) if scipy.fft.next_fast_len(n) == n)
    return next(quick, longest)


class _Tiles:
    def __init__(self, band: Array) -> None:
        self._coefficients, self._tiles = band.ravel(), tiles_of(band.shape)
        self._sizes = np.bincount(self._tiles)
        energies = np.bincount(self._tiles, np.square(self._coefficients))
        self._deviations = np.sqrt(energies / self._sizes)
        self.variance = energies.sum() / max(band.size, 1)

    def companded(self, least: float) -> Array:
        """Power in proportion to the deviation gives the least squared error, and tells it too."""
        is_kept = self._deviations > least
        gains = is_kept / np.sqrt(np.where(is_kept, self._deviations, 1))
        return self._coefficients * gains.astype(np.float32)[self._tiles]

    def moments(self) -> Array:
        """For each step of deviation: the coefficients, their power once sent, and their energy."""
        steps = np.searchsorted(_STEPS, self._deviations)
        weights = (self._sizes * self._deviations**power for power in range(3))
        return np.array([np.bincount(steps, each, len(_STEPS) + 1) for each in weights])


def _plan(tiles: dict[Band, _Tiles], bands: list[Array], room: int) -> tuple[int, float]:
    """Gives the levels to drop, and the deviation up to which the others' tiles are made 0."""
    if sum(band.size for band in bands) <= min(room, _MOST_COEFFICIENTS):
        return 0, 0

    def worth(band: Band) -> tuple[float, int]:
        finer = range(band[0], len(bands), 3)
        return max(tiles[index, band[1]].variance for index in finer), -band[0]

    # Each choice drops one more band, the weakest first, and a finer level before a coarser.
    spare = [
        band
        for band in sorted(tiles, key=worth)
        if band[0] and layout.finer_levels(band[0], bands) < layout.MOST_DROPPED
    ]
    whole = np.sum([each.moments() for each in tiles.values()], axis=0)
    left = whole - np.cumsum([0 * whole, *(tiles[band].moments() for band in spare)], axis=0)
    errors = [
        np.log(whole[2].sum() + 1 - _predicted_gain(left, room, noise, share))
        for noise, share in _PLANNED_CHANNELS
    ]
    costs = np.where(left[:, :1].sum(axis=2) <= _MOST_COEFFICIENTS, sum(errors), np.inf)
    count, step = np.unravel_index(costs.argmin(), costs.shape)
    return sum(layout.digit_of(*band) for band in spare[:count]), np.r_[0, _STEPS][step]


def _predicted_gain(moments: Array, room: int, noise: float, share: float) -> Array:
    """The energy that a receiver recovers, by the state evolution of its message passing.

    It is given for each choice of bands, and each step from which tiles are kept.
    """
    tiny = 1e-9
    is_kept = np.triu(np.ones((moments.shape[2],) * 2))
    counts, powers, energies = (moments[:, None, each].clip(0) * is_kept for each in range(3))
    deviations = powers / (counts + tiny)
    length = np.maximum(moments[:, :1].sum(axis=2, keepdims=True), room)
    heard = share * room / length
    search = 1 + _SEARCH_COST * np.log(moments[:, :1].sum(axis=2) / (counts.sum(axis=2) + 1) + tiny)
    unknown = power = powers.sum(axis=2, keepdims=True) / length + tiny
    for _ in range(_PLANNING_TURNS):
        blur = (unknown * (1 - heard) + noise * power) / heard
        trust = deviations / (deviations + blur)
        followed = search[..., None] * (counts * trust).sum(axis=2, keepdims=True) / length
        unknown = np.minimum(power, blur * followed / np.maximum(1 - followed, tiny))
    return (energies * trust).sum(axis=2)
