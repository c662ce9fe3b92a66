"""Protects headers with GNU Radio's rate 1/2, constraint length 7 convolutional code."""

import ctypes

import numpy as np
from gnuradio import fec

from .._arrays import Array
from .frame import HEADER_SYMBOLS, known_signs
from .header import HEADER_BYTES

_BITS = 8 * HEADER_BYTES
_POLYNOMIALS = [109, 79]
_SLOTS = 2 * HEADER_SYMBOLS
_CODED_BITS = 2 * (_BITS + 6)
# Neighbours in the code lie far apart in the frame, so that a burst costs single bits.
_SLOT_OF_BIT = np.arange(_CODED_BITS) * 67 % _SLOTS
_SCRAMBLER = known_signs("header", _SLOTS)

_capsule = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p)(
    ("PyCapsule_New", ctypes.pythonapi)
)


def run_coder(coder: fec.generic_encoder | fec.generic_decoder, data: Array, size: int) -> Array:
    # gr-fec's coders take bare pointers, which reach them from Python as capsules.
    out = np.zeros(size, np.uint8)
    coder.generic_work(*(_capsule(array.ctypes.data, None, None) for array in (data, out)))
    return out


class HeaderCode:
    """Holds the coders' scratch space, so each thread needs its own."""

    def __init__(self) -> None:
        self._encoder = fec.cc_encoder.make(_BITS, 7, 2, _POLYNOMIALS, 0, fec.CC_TERMINATED)
        self._decoder = fec.cc_decoder.make(_BITS, 7, 2, _POLYNOMIALS, 0, 0, fec.CC_TERMINATED)

    def encode(self, header: bytes) -> Array:
        """QPSK symbols of unit power."""
        coded = run_coder(
            self._encoder, np.unpackbits(np.frombuffer(header, np.uint8)), _CODED_BITS
        )
        signs = np.full(_SLOTS, -1.0)
        signs[_SLOT_OF_BIT] = 2.0 * coded - 1
        return (signs * _SCRAMBLER).view(complex) / np.sqrt(2)

    def decode(self, symbols: Array) -> bytes:
        """A symbol of zero counts as erased."""
        soft = (symbols.astype(complex).view(float) * _SCRAMBLER)[_SLOT_OF_BIT]
        levels = np.clip(128 + 56 * soft, 0, 255).astype(np.uint8)
        return np.packbits(run_coder(self._decoder, levels, _BITS)).tobytes()
