"""Turns the samples of one frame, roughly located, into its header and payload symbols."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from .._arrays import Array
from .acquisition import Guess
from .equalizer import Equalizer, Fit, quantile
from .frame import (
    FRAME_SAMPLES,
    FRAME_SYMBOLS,
    HEADER_SLOTS,
    PAYLOAD_SLOTS,
    PREAMBLE_SYMBOLS,
    PULSE,
    SAMPLES_PER_SYMBOL,
    TRAINING,
    TRAINING_SLOTS,
)
from .header import Header
from .header_code import HeaderCode

MARGIN = 64
"""Samples before and after a frame that its filters reach."""
SEGMENT_SAMPLES = FRAME_SAMPLES + 2 * MARGIN

_SIZE = SAMPLES_PER_SYMBOL * fft.next_fast_len(SEGMENT_SAMPLES // SAMPLES_PER_SYMBOL)
_CYCLES = fft.fftfreq(_SIZE)
_MATCHED = (fft.fft(PULSE, _SIZE) * np.exp(2j * np.pi * _CYCLES * (len(PULSE) // 2))).real
# This takes out the little interference between symbols that the pulse's cut tails cause.
_MATCHED /= np.tile((_MATCHED**2).reshape(SAMPLES_PER_SYMBOL, -1).sum(axis=0), SAMPLES_PER_SYMBOL)
_PEAKS = MARGIN + SAMPLES_PER_SYMBOL * np.arange(FRAME_SYMBOLS)

# How far a guess may be off: in samples, and in cycles a symbol.
_LAGS = np.arange(-8, 9)
_DRIFTS = np.arange(-56, 57) / (4 * FRAME_SYMBOLS)
_DEROTATE = np.exp(-2j * np.pi * np.outer(TRAINING_SLOTS, _DRIFTS)).astype(np.complex64)

# Half-symbol taps that reach an echo within one symbol, and that echo's own echo.
_TAPS = np.array([0, -2, 2, -4, 4, -6, 6, -8, 8])
# The preamble is half of the training, and one dropout there must not outvote the pilots.
_SPARSE = np.r_[:PREAMBLE_SYMBOLS:4, PREAMBLE_SYMBOLS : len(TRAINING)]
_KNOWN_ORDER = np.argsort(np.r_[TRAINING_SLOTS, HEADER_SLOTS])
_KNOWN_SLOTS = np.r_[TRAINING_SLOTS, HEADER_SLOTS][_KNOWN_ORDER]
# Pilots and header lie almost evenly, so they also fit a carrier that is off by their rate. The
# preamble does not, and without this check the receiver would stay on that carrier.
_SCATTERED_RATE = (len(_KNOWN_SLOTS) - PREAMBLE_SYMBOLS) / (FRAME_SYMBOLS - PREAMBLE_SYMBOLS)
_ALIASES = np.array([-2, -1, 1, 2]) * _SCATTERED_RATE / SAMPLES_PER_SYMBOL
_FROM_MIDDLE = np.linspace(-1, 1, FRAME_SYMBOLS)


@dataclass(frozen=True)
class Frame:
    header: Header
    payload: Array
    """NaN where the signal was absent."""
    start: float
    frequency: float
    noise: float
    """N0 / Es."""
    spotless: bool
    """Whether every known symbol came through within -40 dB, so that nothing needs repair."""


def cleaned(samples: Array) -> Array:
    """At about unit level, without its mean, and without values that would swamp the filters."""
    samples = np.where(np.isfinite(samples), samples, 0).astype(complex)
    sizes = abs(samples)
    live = sizes > 0
    if not live.any():
        return samples
    live &= sizes < 20 * quantile(sizes[live][::8], 0.75)
    samples = np.where(live, samples - samples[live].mean(), 0)
    return samples / (quantile(abs(samples[live][::8]), 0.75) or 1)


def _vertex(values: Array, index: int) -> float:
    """How far the top of a parabola through three neighbours lies from the middle one."""
    if not 0 < index < len(values) - 1:
        return 0.0
    left, middle, right = values[index - 1 : index + 2]
    return float(0.5 * (left - right) / min(left - 2 * middle + right, -1e-30))


def _tone(frequency: float, count: int) -> Array:
    """exp(2 pi j frequency t), from two short tables."""
    turns = 2j * np.pi * frequency
    return np.outer(np.exp(turns * np.arange(0, count, 64)), np.exp(turns * np.arange(64))).ravel()[
        :count
    ]


def _spectrum(samples: Array, frequency: float) -> Array:
    mixed = samples * _tone(-frequency, len(samples))
    return fft.fft(mixed, _SIZE) * _MATCHED


class Demodulator:
    def __init__(self) -> None:
        self._code = HeaderCode()
        self._by_training = Equalizer(TRAINING_SLOTS[_SPARSE])
        self._by_all_known = Equalizer(_KNOWN_SLOTS)

    def demodulate(self, segment: Array, frequency: float) -> Frame | None:
        """`segment` starts about MARGIN samples before the frame. None if no header is there."""
        samples = cleaned(segment)
        frame, preamble_fits = self._demodulate_near(samples, frequency)
        if frame is None or preamble_fits:
            return frame
        rivals = [self._demodulate_near(samples, frame.frequency + each)[0] for each in _ALIASES]
        return min(filter(None, [frame, *rivals]), key=lambda each: each.noise)

    def _demodulate_near(self, samples: Array, frequency: float) -> tuple[Frame | None, bool]:
        """Also says whether the preamble fits."""
        found = self._refine(samples, frequency)
        spectrum = _spectrum(samples, found.frequency) * fft.ifftshift(
            _tone(found.start / _SIZE, _SIZE)
        )
        filtered = fft.ifft(spectrum)

        _, rough = self._by_training.fit_gain(filtered[_PEAKS], TRAINING[_SPARSE])
        header = Header.unpack(self._code.decode(_without_bursts(rough)))
        if header is None:
            return None, False

        # A clock error is a slope that grows along the frame, and a DC offset is now a tone.
        slope = fft.ifft(spectrum * _CYCLES)[_PEAKS]
        tone = _tone(-found.frequency * SAMPLES_PER_SYMBOL, FRAME_SYMBOLS)
        regressors = np.c_[filtered[_PEAKS[:, None] + _TAPS], slope * _FROM_MIDDLE, tone]
        known = np.r_[TRAINING, self._code.encode(header.pack())][_KNOWN_ORDER]
        fit = self._by_all_known.fit(regressors, known)
        start, spotless = MARGIN + found.start, bool(fit.misses.max() < 1e-4)
        frame = Frame(header, _payload(fit), start, found.frequency, fit.noise, spotless)
        return frame, quantile(fit.misses[:PREAMBLE_SYMBOLS], 0.5) < 0.3 + 2 * fit.noise

    def _refine(self, samples: Array, frequency: float) -> Guess:
        filtered = fft.ifft(_spectrum(samples, frequency))
        ratios = filtered[_PEAKS[TRAINING_SLOTS] + _LAGS[:, None]] * TRAINING.conj()
        sizes = abs(ratios)
        votes = ratios / np.maximum(sizes, 1.5 * quantile(sizes, 0.7) + 1e-30)
        match = abs(np.einsum("ls,sd->ld", votes.astype(np.complex64), _DEROTATE))
        lag, drift = (int(i) for i in np.unravel_index(match.argmax(), match.shape))
        cycles = _DRIFTS[drift] + _vertex(match[lag], drift) * (_DRIFTS[1] - _DRIFTS[0])
        start = _LAGS[lag] + _vertex(match[:, drift], lag)
        return Guess(start, frequency + cycles / SAMPLES_PER_SYMBOL)


def _without_bursts(fit: Fit) -> Array:
    """The header's symbols, each faded by how far it lies from every QPSK point."""
    symbols = fit.symbols[HEADER_SLOTS]
    miss = (abs(symbols.real) - 0.5**0.5) ** 2 + (abs(symbols.imag) - 0.5**0.5) ** 2
    return symbols / (1 + (miss / (6 * fit.noise + 0.1)) ** 2)


def _payload(fit: Fit) -> Array:
    """Erases the stretches in which most known symbols are wrong, as in a dropout."""
    wrong = (fit.misses > 0.25 + 5 * fit.noise).astype(float)
    lost = ndimage.uniform_filter1d(wrong, 7, mode="nearest") > 0.5
    erased = np.interp(PAYLOAD_SLOTS, _KNOWN_SLOTS, lost) > 0
    return np.where(erased, np.nan, fit.symbols[PAYLOAD_SLOTS])
