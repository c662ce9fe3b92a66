"""Finds a preamble in time and frequency at once."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, signal

from .._arrays import Array
from .frame import (
    FRAME_SAMPLES,
    PREAMBLE_SYMBOLS,
    PULSE,
    SAMPLES_PER_SYMBOL,
    TRAINING,
)

_LENGTH = PREAMBLE_SYMBOLS * SAMPLES_PER_SYMBOL
SEARCH_SAMPLES = FRAME_SAMPLES + _LENGTH
"""Enough to hold one whole preamble, wherever frames start."""

MAX_OFFSET = 0.3
"""In cycles a sample. Beyond it the signal's edge passes half the sample rate."""

_SIZE = fft.next_fast_len(SEARCH_SAMPLES)
# The search keeps only the preamble's band, and so runs at half the sample rate.
_BAND = np.arange(-_SIZE // 4, _SIZE // 4)
_BIN_STEP = _SIZE // (3 * _LENGTH // 2)
_SHIFTS = np.arange(0, MAX_OFFSET * _SIZE + _BIN_STEP, _BIN_STEP, dtype=int)
_SHIFTS = np.r_[-_SHIFTS[:0:-1], _SHIFTS]

_waveform = signal.upfirdn(PULSE, TRAINING[:PREAMBLE_SYMBOLS], SAMPLES_PER_SYMBOL)
_waveform = _waveform[len(PULSE) // 2 :][:_LENGTH]
_TEMPLATE = fft.fft(_waveform / np.linalg.norm(_waveform), _SIZE)[_BAND].conj().astype(np.complex64)

# The share of the received energy that must match. Noise alone reaches it now and then, which
# costs only time: a frame counts once its header's checksum is right.
_LEAST_MATCH = 0.12


@dataclass(frozen=True)
class Guess:
    start: float
    """The sample at which the first symbol peaks."""
    frequency: float
    """The carrier's offset in cycles a sample."""


def find_preambles(samples: Array, near_frequency: float | None = None) -> list[Guess]:
    """The likeliest starts in SEARCH_SAMPLES samples, best first."""
    # Equal magnitudes keep a burst from outshining the preamble, and make the gain irrelevant.
    limited = (samples / np.maximum(abs(samples), 1e-30)).astype(np.complex64)
    shifts = _SHIFTS
    if near_frequency is not None:
        shifts = np.array([round(near_frequency * _SIZE)])
    spectra = fft.fft(limited, _SIZE)[shifts[:, None] + _BAND] * _TEMPLATE
    match = abs(fft.ifft(spectra, overwrite_x=True)[:, : FRAME_SAMPLES // 2])
    by_time, guesses = (match.max(axis=0) / 2) ** 2 / _LENGTH, []
    for _ in range(2):
        time = int(by_time.argmax())
        if by_time[time] > _LEAST_MATCH:
            guesses.append(Guess(2 * time, shifts[match[:, time].argmax()] / _SIZE))
        by_time[max(0, time - 4) : time + 5] = 0
    return guesses
