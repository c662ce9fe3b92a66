"""Codes a user's own data against side information, beside the two simpler things one could do."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._code import Code
from .._quantizer import Quantizer
from .._side_coder import ParityCoder, SyndromeCoder

# Each scheme sends its two settings once, as 32-bit floats: an offset and a step.
_SETTING_BITS = 64
# The ranges that are tried, by the share of values that they leave outside.
_CLIPPED_SHARES = (0, 0.001, 0.003, 0.01, 0.03, 0.1)


@dataclass(frozen=True)
class Comparison:
    samples: int
    bits_per_sample: float
    step: float
    overloads: int
    flagged_share: float
    mse: float
    side_mse: float
    plain_mse: float
    plain_bits_per_sample: float


def _as_words(samples: Array, length: int) -> Array:
    return np.pad(samples, (0, -len(samples) % length), mode="edge").reshape(-1, length)


def _best_step(values: Array, bits: int) -> float:
    """The one that quantizes these values best, from the source alone."""
    peaks = np.quantile(abs(values), 1 - np.array(_CLIPPED_SHARES))
    steps = np.clip(peaks * 1.001 / 2 ** (bits - 1), 1e-30, 1e30).astype(np.float32)
    return float(
        min(steps, key=lambda step: np.mean((Quantizer(bits, step)(values) - values) ** 2))
    )


def _plainly_quantized(source: Array, levels: int) -> Array:
    """Uniformly, over the range that suits it best."""

    def over(share: float) -> Array:
        low, high = np.quantile(source, [share / 2, 1 - share / 2])
        step = (high - low) / levels or 1.0
        return low + (np.clip((source - low) // step, 0, levels - 1) + 0.5 * (high > low)) * step

    return min(map(over, _CLIPPED_SHARES), key=lambda copy: np.mean((copy - source) ** 2))


def compare(
    source: Array, side: Array, code: Code, scheme: str, bits: int, method: str
) -> tuple[Comparison, Array]:
    """Also returns the recovered source. NaN in `side` is a gap."""
    make = SyndromeCoder if scheme == "syndrome" else ParityCoder
    length, offset = code.n if scheme == "syndrome" else code.k, float(np.float32(source.mean()))
    # Without the sent values, the best guess across a gap is the line between its ends.
    known = np.flatnonzero(np.isfinite(side))
    side = np.interp(np.arange(len(side)), known, side[known])
    # The source's mean is sent, so the decoder can move the side information to it.
    words, side_words = _as_words(source - offset, length), _as_words(side - side.mean(), length)

    finest = make(code, Quantizer(24, min(max(abs(words).max(), 1e-20) * code.n / 2**23, 1e30)))
    step = _best_step(finest.encode(words), bits)
    coder = make(code, Quantizer(bits, step), method)
    packed = coder.encode(words, packed=True)
    result = coder.decode(packed, side_words)
    recovered = result.message.ravel()[: len(source)] + offset

    rate = 8 * packed.size / len(source)
    levels = int(2 ** min(rate, 48))
    plain = _plainly_quantized(source, levels)
    overhead = _SETTING_BITS / len(source)
    errors = [float(np.mean((copy - source) ** 2)) for copy in (recovered, side, plain)]
    counts = (len(source), rate + overhead, step, coder.overloads, float(np.mean(~result.reliable)))
    return Comparison(
        *counts, errors[0], errors[1], errors[2], np.log2(levels) + overhead
    ), recovered
