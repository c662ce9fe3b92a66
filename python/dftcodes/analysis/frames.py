"""A code's generator as a frame (Vaezi 2014, chapter 4)."""

import math
from collections.abc import Iterable
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, as_words, whole_numbers, widened
from .._code import Code

_MAX_PATTERN_SAMPLES = 4_000_000


def frame_bounds(code: Code) -> tuple[float, float]:
    """The least and the most by which encoding multiplies a message's energy."""
    values = np.linalg.svd(code.generator, compute_uv=False) ** 2
    return float(values[-1]), float(values[0])


def _tight_generator(code: Code) -> Array:
    return np.linalg.qr(code.generator)[0] * np.sqrt(code.n / code.k)


def systematic_spectrum(code: Code, positions: Iterable[int]) -> Array:
    """The eigenvalues of G_k G_k', ascending, for the message at these positions. All 1 is best."""
    rows = whole_numbers("positions", positions)
    if len(set(rows) & set(range(code.n))) != len(rows) or len(rows) != code.k:
        raise ValueError(f"positions must be {code.k} different ones from 0 to {code.n - 1}")
    return np.linalg.svd(_tight_generator(code)[rows], compute_uv=False)[::-1] ** 2


def parity_power(code: Code, positions: Iterable[int]) -> float:
    """The mean variance of the parity samples, for a white unit message at these positions."""
    with np.errstate(divide="ignore"):
        word_energy = code.n / code.k * np.sum(1 / systematic_spectrum(code, positions))
    return float((word_energy - code.k) / (code.n - code.k))


def burst_noise_gain(code: Code, length: int) -> float:
    """The message's error over the noise, by least squares, after this many erasures in a row.

    They open the word. The place matters only to a DCT or DST code.
    """
    if not 0 <= length <= code.n - code.k:
        raise ValueError(f"length must be 0 to n - k = {code.n - code.k}, not {length}")
    values = np.linalg.svd(_tight_generator(code)[length:], compute_uv=False)
    return float(np.mean(np.maximum(values, 1e-150) ** -2.0))


def pattern_classes(
    n: int, k: int, reversal: bool = True, shifts: bool = True
) -> dict[tuple[int, ...], int]:
    """The first pattern of k positions in each class, and the class's size.

    Patterns that are shifts of each other, and with `reversal` mirror images, have one spectrum.
    For a DCT or DST code only mirror images do: give `shifts=False`.
    """
    if not 0 < k < n or math.comb(n, k) * n > _MAX_PATTERN_SAMPLES:
        raise ValueError(f"({n},{k}) must have k < n, and few enough patterns to list")
    classes: dict[tuple[int, ...], int] = {}
    seen: set[tuple[int, ...]] = set()
    for pattern in combinations(range(n), k):
        if pattern not in seen:
            members = {
                tuple(sorted((place + shift) % n for place in image))
                for shift in range(n if shifts else 1)
                for image in (pattern, [n - 1 - p for p in pattern])[: 1 + reversal]
            }
            classes[pattern] = len(members)
            seen |= members
    return classes


def consistent_message(code: Code, quantized: ArrayLike, step: float, rounds: int = 50) -> Array:
    """A message whose word would be quantized as this one was, which least squares need not give.

    It projects in turn on the quantizer's cells and on the code. Repair any impulses first.
    """
    if not step > 0:
        raise ValueError(f"step must be above 0, not {step}")
    centres = widened(as_words("quantized", quantized, code.n, code.field))
    generator = code.generator
    inverse = np.linalg.pinv(generator)
    message = centres @ inverse.T
    for _ in range(rounds):
        offsets = np.ascontiguousarray(message @ generator.T - centres)
        inside = np.clip(offsets.view(float), -step / 2, step / 2).view(offsets.dtype)
        # Going past the cell's wall converges sooner, and ends nearer its middle.
        message += 1.9 * (inside - offsets) @ inverse.T
    return message
