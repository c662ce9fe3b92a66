"""How samples become a frame's message, and how its code samples become symbols."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from .._arrays import Array
from .._code import Code
from .._quantizer import Quantizer
from . import qam
from .frame import PAYLOAD_SYMBOLS, known_signs

N, K = 128, 64
MODES = ("analog", "qpsk", "16qam")  # a header holds the index
# The steps of the best uniform quantizers for a Gaussian of unit deviation (Max, 1960).
_STEPS = {2: 0.9957, 4: 0.3352, 8: 0.0308}
QUANTIZER_BITS = tuple(_STEPS)

_GAIN_STEPS_PER_OCTAVE = 16
_UNIT_GAIN = 2048
_SCRAMBLER = known_signs("message", PAYLOAD_SYMBOLS)


@cache
def link_code() -> Code:
    """Complex because a burst hits I and Q together; spread because it smears over neighbours."""
    return Code(N, K, "complex", "spread")


@dataclass(frozen=True)
class Mode:
    name: str = "analog"
    bits: int = 0

    @staticmethod
    def chosen(mode: str, modulation: str, bits: int) -> "Mode":
        """From the choices that users make."""
        if mode == "analog":
            return Mode()
        if mode != "quantized":
            raise ValueError(f"mode must be 'analog' or 'quantized', not {mode!r}")
        if modulation not in MODES[1:]:
            raise ValueError(f"modulation must be 'qpsk' or '16qam', not {modulation!r}")
        if bits not in QUANTIZER_BITS:
            raise ValueError(f"bits must be 2, 4 or 8, not {bits!r}")
        return Mode(modulation, int(bits))

    @property
    def symbols_per_code_sample(self) -> int:
        return self.bits // self._rail_bits if self.bits else 1

    @property
    def words(self) -> int:
        return PAYLOAD_SYMBOLS // (N * self.symbols_per_code_sample)

    @property
    def capacity(self) -> int:
        """Real samples in a frame."""
        return 2 * K * self.words

    @property
    def _rail_bits(self) -> int:
        return MODES.index(self.name)

    @property
    def _quantizer(self) -> Quantizer:
        return Quantizer(self.bits, _STEPS[self.bits] / np.sqrt(2))

    def to_symbols(self, code_samples: Array) -> Array:
        """Takes the words in turn, so that a long burst costs each only a few samples."""
        interleaved = code_samples.reshape(self.words, N).T.ravel()
        if not self.bits:
            return interleaved
        digits = qam.split_digits(self._quantizer.indices(interleaved), self.bits, self._rail_bits)
        return qam.modulate(digits, self._rail_bits)

    def from_symbols(self, symbols: Array) -> Array:
        """A symbol of NaN erases its code sample."""
        samples = symbols
        if self.bits:
            digits = qam.demodulate(symbols, self._rail_bits)
            indices = qam.join_digits(digits, self.bits, self._rail_bits)
            samples = self._quantizer.values(indices).view(complex)
            samples[np.isnan(symbols).reshape(len(samples), -1).any(axis=1)] = np.nan
        return samples.reshape(N, self.words).T.ravel()

    def to_message(self, samples: Array) -> tuple[Array, int]:
        """Up to `capacity` samples as complex messages of unit power, and their gain's index."""
        padded = np.zeros(self.capacity)
        padded[: len(samples)] = np.nan_to_num(samples, nan=0, posinf=0, neginf=0)
        level = np.sqrt(2 * np.mean(padded**2))
        steps = round(_GAIN_STEPS_PER_OCTAVE * np.log2(level)) if level else -_UNIT_GAIN
        gain = int(np.clip(_UNIT_GAIN + steps, 0, 2 * _UNIT_GAIN - 1))
        # Random signs and an even deal make every word white and equally strong, even for a tone.
        scaled = padded * _SCRAMBLER[: self.capacity] / (_level(gain) or np.inf)
        return scaled.view(complex).reshape(K, self.words).T.ravel(), gain

    def from_message(self, message: Array, gain: int) -> Array:
        dealt = message.astype(complex).reshape(self.words, K).T.ravel()
        samples = dealt.view(float) * _SCRAMBLER[: self.capacity] * _level(gain)
        largest = np.finfo(np.float32).max
        return np.clip(samples, -largest, largest)


def _level(gain: int) -> float:
    return 2 ** ((gain - _UNIT_GAIN) / _GAIN_STEPS_PER_OCTAVE) if gain else 0.0
