"""What a recording holds, to explain why no frame was found in it."""

import numpy as np

from .._arrays import Array
from .._modem import FRAME_SYMBOLS
from ..radio.tuning import Tuning

_BINS = 1024
# Of each chunk, which keeps the cost far below the receiver's.
_SEGMENTS = 16
_WINDOW = np.hanning(_BINS)
# A median over this many bins takes out a radio's spike at 0 Hz.
_SMOOTHING = 9
# Over the quietest tenth of the band. One segment of noise, so smoothed, reaches about 10.
_LEAST_PEAK, _PEAK_BY_CHANCE = 2.0, 16.0
# Beyond this are integers that were read as floats.
_LARGEST_SAMPLE = 1e10
_NEAR_FULL_SCALE, _MOST_CLIPPED = 0.85, 0.3
# How far the measured width may miss the symbol rate.
_WIDTH_TOLERANCE = 0.2


class Survey:
    """Gathers the level and the spectrum of the samples that it is shown."""

    def __init__(self, is_integer: bool, is_rate_sure: bool) -> None:
        self._is_integer, self._is_rate_sure = is_integer, is_rate_sure
        self._samples = self._segments = self._wild = self._clipped = 0
        self._energy = 0.0
        self._spectrum = np.zeros(_BINS)
        self._rest: Array = np.zeros(0, np.complex64)

    def add(self, chunk: Array) -> None:
        self._samples += len(chunk)
        if len(chunk) < _BINS:
            chunk = np.concatenate([self._rest, chunk])
        count = len(chunk) // _BINS
        self._rest = chunk[count * _BINS :]
        segments = chunk[: count * _BINS].reshape(count, _BINS)[:: max(count // _SEGMENTS, 1)]
        with np.errstate(all="ignore"):
            sizes = np.maximum(abs(segments.real), abs(segments.imag))
            is_sane = sizes < _LARGEST_SAMPLE
            segments = np.where(is_sane, segments, 0).astype(complex)
            self._clipped += int(np.sum(sizes > _NEAR_FULL_SCALE))
        self._segments += len(segments)
        self._wild += int(np.sum(~is_sane))
        self._energy += float(np.sum(abs(segments) ** 2))
        self._spectrum += np.sum(abs(np.fft.fft(segments * _WINDOW)) ** 2, axis=0)

    def findings(self, tuning: Tuning) -> str:
        seconds, seen = self._samples / tuning.radio_rate, self._segments * _BINS
        if not seen or seconds * tuning.symbol_rate < FRAME_SYMBOLS:
            return f"only {self._samples} samples, too few for a frame"
        length = f"{seconds:.3g} s"
        if self._wild > seen / 100:
            return f"{length} of values that no radio gives, so check --iq-format"
        if not self._energy:
            return f"{length} of zeros"
        level = f"{length} at {10 * np.log10(self._energy / seen):.0f} dBFS"
        if self._is_integer and self._clipped > _MOST_CLIPPED * seen:
            return f"{level}, much of it near full scale, so check --iq-format and the gain"
        return f"{level}, {self._signal(tuning)}"

    def _signal(self, tuning: Tuning) -> str:
        if not (band := self._strongest_band()):
            return (
                "with no signal above the noise, so check --iq-format, the frequency and the gain"
            )
        centre, width = (share * tuning.radio_rate for share in band)
        found = f"whose strongest signal is {width / 1e3:.3g} kHz wide at {centre / 1e3:+.3g} kHz"
        # At half power, the link's signal is as wide as its symbol rate.
        if abs(width / tuning.symbol_rate - 1) > _WIDTH_TOLERANCE:
            mend = f"--symbol-rate is near {width / 1e3:.3g}k"
            if not self._is_rate_sure:
                mend = f"--rate is near {tuning.symbol_rate / band[1] / 1e6:.2g}M or {mend}"
            return f"{found}, not {tuning.symbol_rate / 1e3:g} kHz: if that is the link, {mend}"
        if abs(centre - tuning.offset) > _WIDTH_TOLERANCE * tuning.symbol_rate:
            return f"{found}, so try --offset={centre / 1e3:.0f}k"
        return f"{found}, much as expected, so check that --rate and --symbol-rate are exact"

    def _strongest_band(self) -> tuple[float, float] | None:
        """Its centre and its width at half power, as shares of the rate."""
        shifts = range(-(_SMOOTHING // 2), _SMOOTHING // 2 + 1)
        power = np.median([np.roll(self._spectrum, shift) for shift in shifts], axis=0)
        floor, peak = np.quantile(power, 0.1), power.max()
        if peak <= floor * (_LEAST_PEAK + _PEAK_BY_CHANCE / np.sqrt(self._segments)):
            return None
        top = np.median(power[power > (floor + peak) / 2])
        # With the peak in the middle, a band that wraps around is in one piece.
        turn = _BINS // 2 - int(power.argmax())
        quiet = np.flatnonzero(np.roll(power, turn) < (floor + top) / 2)
        low = max(quiet[quiet < _BINS // 2], default=-1)
        high = min(quiet[quiet > _BINS // 2], default=_BINS)
        centre = ((low + high) / 2 - turn) / _BINS
        return float((centre + 0.5) % 1 - 0.5), float(high - low - 1) / _BINS
