"""Gray-mapped square QAM of unit power, one rail at a time."""

import numpy as np

from .._arrays import Array


def _spacing(levels: int) -> float:
    return float(np.sqrt(6 / (levels**2 - 1)))


def _gray(levels: int) -> Array:
    return np.arange(levels) ^ (np.arange(levels) >> 1)


def modulate(digits: Array, rail_bits: int) -> Array:
    """Each pair of digits, of `rail_bits` each, becomes one symbol's I and Q."""
    levels = 2**rail_bits
    amplitudes = (np.argsort(_gray(levels)) - (levels - 1) / 2) * _spacing(levels)
    return amplitudes[digits.ravel()].view(complex)


def demodulate(symbols: Array, rail_bits: int) -> Array:
    levels = 2**rail_bits
    rails = np.nan_to_num(symbols.astype(complex).ravel().view(float))
    nearest = np.clip(np.floor(rails / _spacing(levels) + levels / 2), 0, levels - 1)
    return _gray(levels)[nearest.astype(int)]


def split_digits(numbers: Array, bits: int, digit_bits: int) -> Array:
    """Adds a last axis of digits, the most significant first."""
    return numbers[..., None] >> np.arange(bits - digit_bits, -1, -digit_bits) & 2**digit_bits - 1


def join_digits(digits: Array, bits: int, digit_bits: int) -> Array:
    return digits.reshape(-1, bits // digit_bits) @ 2 ** np.arange(
        bits - digit_bits, -1, -digit_bits
    )
