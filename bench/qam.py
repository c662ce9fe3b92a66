"""Gray-mapped square QAM of unit power, for the digital links of link_schemes.py."""

import numpy as np


def _spacing(levels: int) -> float:
    return float(np.sqrt(6 / (levels**2 - 1)))


def _gray(levels: int) -> np.ndarray:
    return np.arange(levels) ^ (np.arange(levels) >> 1)


def modulate(digits: np.ndarray, rail_bits: int) -> np.ndarray:
    """Each pair of digits, of `rail_bits` each, becomes one symbol's I and Q."""
    levels = 2**rail_bits
    amplitudes = (np.argsort(_gray(levels)) - (levels - 1) / 2) * _spacing(levels)
    return amplitudes[digits.ravel()].view(complex)


def demodulate(symbols: np.ndarray, rail_bits: int) -> np.ndarray:
    levels = 2**rail_bits
    rails = np.nan_to_num(symbols.astype(complex).ravel().view(float))
    nearest = np.clip(np.floor(rails / _spacing(levels) + levels / 2), 0, levels - 1)
    return _gray(levels)[nearest.astype(int)]


def split_bits(numbers: np.ndarray, bits: int) -> np.ndarray:
    """Adds a last axis of bits, the most significant first."""
    return numbers[..., None] >> np.arange(bits)[::-1] & 1


def join_bits(stream: np.ndarray, bits: int) -> np.ndarray:
    return stream.reshape(-1, bits) @ 2 ** np.arange(bits)[::-1]
