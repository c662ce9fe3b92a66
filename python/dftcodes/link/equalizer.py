"""Fits a frame's channel to its known symbols, some of which bursts have hit."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .frame import FRAME_SYMBOLS

# In symbols. The phase is averaged over the width that best predicts each known symbol from the
# others, so a clean oscillator pays nothing for the tracking that a noisy one needs.
_PHASE_WIDTHS = (2000, 150, 50, 18)
_TIME = np.linspace(-0.5, 0.5, FRAME_SYMBOLS)


@dataclass(frozen=True)
class Fit:
    symbols: Array
    noise: float
    """The variance of the known symbols that no burst hit."""
    misses: Array
    """The squared error of each known symbol."""


def _kept(misses: Array) -> Array:
    """Drops the outliers, and about 0.1% of Gaussian errors."""
    kept = np.ones(len(misses), bool)
    for _ in range(2):
        kept = misses <= 10 * np.median(misses[kept]) + 1e-12
    return kept


class Equalizer:
    def __init__(self, slots: Array) -> None:
        self._slots = slots
        distance = np.arange(FRAME_SYMBOLS)[:, None] - slots
        self._smoothers = [
            (np.exp(-0.5 * (distance / width) ** 2) + 1e-9).astype(np.float32)
            for width in _PHASE_WIDTHS
        ]
        self._from_others = np.array([smoother[slots] for smoother in self._smoothers])
        self._from_others[:, np.arange(len(slots)), np.arange(len(slots))] = 0

    def fit_gain(self, symbols: Array, known: Array) -> tuple[Array, Fit]:
        """Fits one gain and a slow phase. Returns the correction of each symbol too."""
        ratios = symbols[self._slots] * known.conj()
        # A burst gets the vote of one symbol, however strong it is.
        size = np.median(abs(ratios)) + 1e-30
        votes = ratios / np.maximum(abs(ratios), size)
        turn = self._follow_phase(votes, abs(ratios) > 0.05 * size)
        kept = _kept(abs(ratios * turn[self._slots] - size) ** 2)
        turn = self._follow_phase(ratios / size, kept)
        gain = np.mean((ratios * turn[self._slots])[kept].real)
        correction = turn / max(gain, 0.1 * size)
        return correction, self._judge(symbols * correction, known)

    def fit(self, regressors: Array, known: Array) -> Fit:
        """Combines the columns, of which the first is the symbols, to cancel what blurs them."""
        correction, fit = self.fit_gain(regressors[:, 0], known)
        regressors = regressors * correction[:, None]
        rows = regressors[self._slots]
        symbols = fit.symbols
        for _ in range(2):
            kept = _kept(abs(symbols[self._slots] - known) ** 2)
            gram = rows[kept].conj().T @ rows[kept]
            # Half-symbol taps are nearly dependent: this holds the idle ones at zero.
            gram += np.diag(1e-6 * gram.diagonal().real + 1e-20)
            symbols = regressors @ np.linalg.solve(gram, rows[kept].conj().T @ known[kept])
        # Least squares shrinks noisy symbols, and the decoder wants them at their true size.
        return self.fit_gain(symbols, known)[1]

    def _judge(self, symbols: Array, known: Array) -> Fit:
        misses = abs(symbols[self._slots] - known) ** 2
        return Fit(symbols, float(np.mean(misses[_kept(misses)])), misses)

    def _follow_phase(self, ratios: Array, kept: Array) -> Array:
        """The turn that undoes the phase of `ratios`: a steady slope, and a smooth rest."""
        votes = np.where(kept, ratios, 0)
        time = _TIME[self._slots]
        centred = time - np.sum(time * kept) / max(kept.sum(), 1)
        angles = np.angle(votes * votes.sum().conj()) * kept
        slope = np.sum(angles * centred) / (np.sum(kept * centred**2) + 1e-9)
        pairs = (votes * np.exp(-1j * slope * time)).astype(np.complex64).view(np.float32)
        pairs = pairs.reshape(-1, 2)
        predicted = self._from_others @ pairs
        agreement = np.sum(
            (predicted * pairs).sum(axis=-1) / (np.linalg.norm(predicted, axis=-1) + 1e-30),
            axis=-1,
            dtype=float,
        )
        smooth = self._smoothers[int(agreement.argmax())] @ pairs
        return np.exp(-1j * (np.arctan2(smooth[:, 1], smooth[:, 0]) + slope * _TIME))
