"""The tandem code's predicted errors and distortion (Zepeda 2006, chapters 4 and 5)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from .._arrays import Array
from .._tandem import TandemCode


def sample_power(code: TandemCode, source_variance: float = 1.0) -> float:
    """Of a code sample, for a white source (4.22)."""
    return float(source_variance * code.k**2 * code.bands / code.n * np.sum(code.prototype**2))


def distortion_and_aliasing(code: TandemCode) -> tuple[float, float]:
    """The amplitude distortion and the aliasing power (5.3), over `bands` bands decimated by k."""
    size = (
        code.bands
        * code.k
        * 2 ** int(np.ceil(np.log2(8 * len(code.prototype) / code.bands / code.k + 1)))
    )
    response = np.fft.fft(code.prototype, size)
    products = [
        np.roll(response, alias * size // code.k) * response.conj() for alias in range(code.k)
    ]
    powers = abs(np.reshape(products, (code.k, code.bands, -1)).sum(axis=1)) ** 2
    return float(np.mean((1 - powers[0]) ** 2) / code.bands), float(powers[1:].mean(axis=1).sum())


def repair_weights(length: int, bins: Iterable[int], erased: Iterable[int]) -> Array:
    """A row for each erased sample: its least-squares estimate from the others (4.2)."""
    checks, lost = (
        np.exp(-2j * np.pi * np.outer(list(bins), np.arange(length)) / length),
        list(erased),
    )
    if len(lost) > len(checks):
        raise ValueError(f"{len(checks)} parity bins cannot repair {len(lost)} samples")
    weights = -np.linalg.pinv(checks[:, lost]) @ checks
    weights[:, lost] = 0
    return weights


def subband_error(
    code: TandemCode,
    erased: Iterable[int],
    noise_variance: float,
    pivots: dict[int, float] | None = None,
) -> Array:
    """For a column's erased rows. `pivots` maps rows repaired before to their errors (4.33)."""
    variances = np.full(code.n, float(noise_variance))
    variances[list(pivots or {})] = list((pivots or {}).values())
    return abs(repair_weights(code.n, range(code.bands, code.n), erased)) ** 2 @ variances


@dataclass(frozen=True)
class TemporalCode:
    """The code along one row, for a white source and a window that starts at column 0."""

    code: TandemCode
    length: int = 101
    window: str = "hann"
    source_variance: float = 1.0
    row: int = 0

    def __post_init__(self) -> None:
        if self.window not in ("hann", "rectangular") or not 3 <= self.length <= 1025:
            raise ValueError("the window must be 'hann' or 'rectangular', and 3 to 1025 long")

    @cached_property
    def taper(self) -> Array:
        return np.hanning(self.length + 2)[1:-1] if self.window == "hann" else np.ones(self.length)

    @cached_property
    def correlation(self) -> Array:
        """Of the windowed row (4.21)."""
        code, taps = self.code, self.code.prototype
        band = np.arange(code.bands)
        by_phase = np.exp(
            2j * np.pi * np.add.outer(band / code.bands, self.row / code.n)[:, None] * band
        ).sum(axis=1)
        matrix = np.zeros((self.length, self.length))
        for lag in range(min(self.length, (len(taps) - 1) // code.k + 1)):
            index = np.arange(len(taps) - lag * code.k)
            sums = np.bincount(
                index % code.bands, taps[index] * taps[index + lag * code.k], code.bands
            )
            first = np.arange(self.length - lag)
            values = abs(by_phase[(first[:, None] * code.k - band) % code.bands]) ** 2 @ sums
            matrix[first, first + lag] = matrix[first + lag, first] = values
        return self.source_variance * code.k**2 / code.n * matrix * np.outer(self.taper, self.taper)

    def _bins(self, count: int) -> range:
        if not 0 < count < self.length:
            raise ValueError(f"parity_bins must be 1 to {self.length - 1}, not {count}")
        return range(first := (self.length - count + 1) // 2, first + count)

    def stopband_correlation(self, parity_bins: int) -> Array:
        """(4.19)."""
        stopband = scipy.linalg.circulant(
            np.fft.ifft(np.isin(np.arange(self.length), self._bins(parity_bins)))
        )
        return stopband @ self.correlation @ stopband.conj().T

    def weights(self, erased: Iterable[int], parity_bins: int) -> Array:
        """To be applied to the windowed row."""
        return repair_weights(self.length, self._bins(parity_bins), erased)

    def errors(
        self, erased: Iterable[int], parity_bins: int, noise_variance: float
    ) -> tuple[Array, Array]:
        """Each windowed sample's error (4.12): from the stopband, and from noise."""
        lost = list(erased)
        weights = self.weights(lost, parity_bins)
        # The passband is repaired exactly, so the whole correlation serves for the stopband's.
        misses = np.eye(self.length)[lost] - weights
        leaked = np.sum(misses @ self.correlation * misses.conj(), axis=1).real
        return leaked, noise_variance * abs(weights) ** 2 @ self.taper**2

    def best_parity_bins(self, burst: int, noise_variance: float = 0.0) -> int:
        """For a burst in the middle. Without noise this is the thesis' rule (section 5.2.1)."""
        if not 0 < burst < self.length:
            raise ValueError(f"the burst must be 1 to {self.length - 1} long, not {burst}")
        lost = np.arange(burst) + (self.length - burst + 1) // 2
        return min(
            range(burst, self.length),
            key=lambda bins: np.add(*self.errors(lost, bins, noise_variance)).max(),
        )
