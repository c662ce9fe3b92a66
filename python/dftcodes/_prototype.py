"""Designs the filter that makes a tandem code a tight frame, so that synthesis is its adjoint."""

from functools import lru_cache

import numpy as np
import scipy

from ._arrays import Array

_BETA = 8.68
_DAMPING = 0.01
_MAX_TAPS = 4097
_WANTED_DEFECT = 10 ** (-95 / 10)


def _defects(taps: Array, bands: int, k: int) -> Array:
    """k * bands * sum f[r + nk] f[r + nk + p * bands], less 1 where p = 0, for each p and r."""
    size = -(-len(taps) // k) * k
    padded = np.pad(taps, (0, 2 * size))
    shifted = np.lib.stride_tricks.sliding_window_view(padded, size)[: len(taps) : bands]
    sums = k * bands * (shifted * padded[:size]).reshape(len(shifted), -1, k).sum(axis=1)
    sums[0] -= 1
    return sums


def _error(taps: Array, bands: int, k: int) -> float:
    """What a white source loses in a round trip."""
    by_lag = np.mean(_defects(taps, bands, k) ** 2, axis=1)
    return float(2 * by_lag.sum() - by_lag[0])


def _refined(taps: Array, bands: int, k: int) -> Array:
    """One damped Gauss-Newton step."""
    defects, index = _defects(taps, bands, k), np.arange(len(taps))
    slopes = np.zeros((*defects.shape, len(taps)))
    for p, slope in enumerate(slopes):
        first = index[: len(taps) - p * bands]
        slope[first % k, first] += taps[first + p * bands]
        slope[first % k, first + p * bands] += taps[first]
    jacobian = k * bands * slopes.reshape(defects.size, -1)
    normal = jacobian @ jacobian.T + _DAMPING * np.eye(defects.size)
    moved = taps - jacobian.T @ np.linalg.solve(normal, defects.ravel())
    return (moved + moved[::-1]) / 2


@lru_cache(maxsize=16)
def design_prototype(bands: int, k: int) -> tuple[float, ...]:
    # The transition must fit between the edge of a band and where decimation folds it.
    length = 2 * round(max(10 * bands, 30 / 7 * bands * k / (bands - k))) + 1
    if length > min(_MAX_TAPS, 256 * k):
        raise ValueError(
            f"{bands} bands at k = {k} need a prototype of {length} taps, which is too long: "
            "keep bands between 1.1 k and 12 k, or give a prototype"
        )

    def kaiser(cutoff: float) -> Array:
        taps = scipy.signal.firwin(length, cutoff, window=("kaiser", _BETA), fs=1)
        return taps / np.sqrt(bands * np.sum(taps**2))

    best = scipy.optimize.minimize_scalar(
        lambda cutoff: _error(kaiser(cutoff), bands, k),
        bounds=(0.5 / bands, 0.6 / bands),
        method="bounded",
        options={"xatol": 1e-8},
    )
    taps = kaiser(best.x)
    for step in range(200):
        if step >= 10 and _error(taps, bands, k) < _WANTED_DEFECT:
            break
        taps = _refined(taps, bands, k)
    return tuple(taps)
