"""Fits a frame's channel to its known symbols, some of which bursts have hit."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg

from .._arrays import Array
from .frame import FRAME_SYMBOLS

# In symbols. The phase is averaged over the width that best predicts each known symbol from the
# others, so a clean oscillator pays nothing for the tracking that a noisy one needs.
_PHASE_WIDTHS = np.array([2000, 150, 50, 18])
_BIN = 8
_SYMBOLS = np.arange(FRAME_SYMBOLS)
_NODES = np.arange(0, FRAME_SYMBOLS + 1, _BIN)
_NODE_TIME = _NODES / FRAME_SYMBOLS - 0.5
_lags = _BIN * fft.fftfreq(324, 1 / 324)
_KERNELS = fft.fft(np.exp(-0.5 * (_lags / _PHASE_WIDTHS[:, None]) ** 2) + 1e-6).real


@dataclass(frozen=True)
class Fit:
    symbols: Array
    noise: float
    """The variance of the known symbols that no burst hit."""
    misses: Array
    """The squared error of each known symbol."""


def quantile(values: Array, share: float) -> float:
    """Without NumPy's interpolation and checks, which take ten times as long on short arrays."""
    rank = int(share * values.size)
    return float(np.partition(values, rank, axis=None)[rank])


def _kept(misses: Array) -> Array:
    """Drops the outliers, and about 0.1% of Gaussian errors."""
    kept = np.ones(len(misses), bool)
    for _ in range(2):
        kept = misses <= 10 * quantile(misses[kept], 0.5) + 1e-12
    return kept


class Equalizer:
    def __init__(self, slots: Array) -> None:
        self._slots = slots
        self._bins = np.rint(slots / _BIN).astype(int)

    def fit_gain(self, symbols: Array, known: Array) -> tuple[Array, Fit]:
        """Fits one gain and a slow phase. Returns the correction of each symbol too."""
        ratios = symbols[self._slots] * known.conj()
        # A burst gets the vote of one symbol, however strong it is.
        size = quantile(abs(ratios), 0.5) + 1e-30
        votes = ratios / np.maximum(abs(ratios), size)
        turn = self._follow_phase(votes, abs(ratios) > 0.05 * size)
        kept = _kept(abs(ratios * turn[self._slots] - size) ** 2)
        turn = self._follow_phase(ratios / size, kept)
        gain = np.mean((ratios * turn[self._slots])[kept].real)
        correction = turn / max(gain, 0.1 * size)
        return correction, self._judge(symbols * correction, known)

    def fit(self, regressors: Array, known: Array) -> Fit:
        """Combines the columns, of which the first is the symbols, to cancel what blurs them."""
        symbols = regressors[:, 0]
        for _ in range(2):
            correction, fit = self.fit_gain(symbols, known)
            kept = _kept(fit.misses)
            rows = regressors[self._slots[kept]] * correction[self._slots[kept], None]
            # einsum, as a matrix product wakes BLAS threads that spin for longer than it takes.
            gram = np.einsum("ij,ik->jk", rows.conj(), rows)
            # Half-symbol taps are nearly dependent: this holds the idle ones at zero.
            gram += np.diag(1e-6 * gram.diagonal().real + 1e-20)
            taps = linalg.lapack.zposv(gram, np.einsum("ij,i->j", rows.conj(), known[kept]))[1]
            symbols = np.einsum("ij,j->i", regressors, taps)
        # Least squares shrinks noisy symbols, and the decoder wants them at their true size.
        return self.fit_gain(symbols, known)[1]

    def _judge(self, symbols: Array, known: Array) -> Fit:
        misses = abs(symbols[self._slots] - known) ** 2
        return Fit(symbols, float(np.mean(misses[_kept(misses)])), misses)

    def _follow_phase(self, ratios: Array, kept: Array) -> Array:
        """The turn that undoes the phase of `ratios`: a steady slope, and a smooth rest."""
        votes = np.where(kept, ratios, 0)
        time = self._slots / FRAME_SYMBOLS - 0.5
        centred = time - np.sum(time * kept) / max(kept.sum(), 1)
        angles = np.angle(votes * votes.sum().conj()) * kept
        slope = np.sum(angles * centred) / (np.sum(kept * centred**2) + 1e-9)
        votes = votes * np.exp(-1j * slope * time)
        binned = np.zeros(_KERNELS.shape[1], complex)
        np.add.at(binned, self._bins, votes)
        smooth = fft.ifft(fft.fft(binned) * _KERNELS)
        from_others = smooth[:, self._bins] - votes
        agreement = ((from_others * votes.conj()).real / (abs(from_others) + 1e-30)).sum(axis=1)
        turn = np.exp(
            -1j * (np.angle(smooth[agreement.argmax(), : len(_NODES)]) + slope * _NODE_TIME)
        )
        return np.interp(_SYMBOLS, _NODES, turn)
