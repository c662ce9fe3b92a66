"""Reed-Solomon words of bytes, by GNU Radio's library, as its blocks take no erasures."""

import ctypes
from ctypes.util import find_library
from functools import cache

import numpy as np

LENGTH = 255
# With this many checks left beside the erasures, a wrong word passes about once in 8! tries.
SPARE_CHECKS = 16

_fec = ctypes.CDLL(find_library("gnuradio-fec"))
_fec.init_rs_char.restype = ctypes.c_void_p


@cache
def _coder(checks: int) -> ctypes.c_void_p:
    return ctypes.c_void_p(_fec.init_rs_char(8, 0x11D, 0, 1, checks))


def _lengthened(words: np.ndarray) -> np.ndarray:
    return np.pad(words.reshape(-1, words.shape[-1]), ((0, 0), (LENGTH - words.shape[-1], 0)))


def encode(data: np.ndarray, n: int) -> np.ndarray:
    """Makes the last axis a word of `n` bytes, which starts with the data."""
    checks = n - data.shape[-1]
    words = np.pad(data.reshape(-1, n - checks), ((0, 0), (LENGTH - n, checks)))
    words = np.ascontiguousarray(words, np.uint8)
    for word in words:
        _fec.encode_rs_char(_coder(checks), word.ctypes, word[-checks:].ctypes)
    return words[:, -n:].reshape(*data.shape[:-1], n)


def decode(received: np.ndarray, doubts: np.ndarray, k: int) -> np.ndarray:
    """Erases ever more of the most doubtful bytes until a word decodes, or leaves it as it came."""
    n = received.shape[-1]
    words = np.ascontiguousarray(_lengthened(received), np.uint8)
    suspects = np.argsort(-doubts.reshape(-1, n), kind="stable") + LENGTH - n
    counts = np.unique(np.linspace(0, max(0, n - k - SPARE_CHECKS), 5).astype(int))
    for word, places in zip(words, suspects, strict=True):
        for count in counts.tolist():
            trial, erasures = word.copy(), places.astype(np.intc)
            if _fec.decode_rs_char(_coder(n - k), trial.ctypes, erasures.ctypes, count) >= 0:
                word[:] = trial
                break
    return words[:, -n:][:, :k].reshape(*received.shape[:-1], k)
