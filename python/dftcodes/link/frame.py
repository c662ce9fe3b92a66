"""Where each symbol stands in a frame. Stored recordings depend on every constant here."""

import hashlib

import numpy as np
from gnuradio.filter import firdes

from .._arrays import Array

SAMPLES_PER_SYMBOL = 4
ROLLOFF = 0.35

PREAMBLE_SYMBOLS = 48
PILOT_SYMBOLS = 48
HEADER_SYMBOLS = 160
PAYLOAD_SYMBOLS = 1024
FRAME_SYMBOLS = PREAMBLE_SYMBOLS + PILOT_SYMBOLS + HEADER_SYMBOLS + PAYLOAD_SYMBOLS
FRAME_SAMPLES = FRAME_SYMBOLS * SAMPLES_PER_SYMBOL

# Scaled so that symbols of unit power give samples of unit power.
PULSE = np.array(firdes.root_raised_cosine(1, SAMPLES_PER_SYMBOL, 1, ROLLOFF, 65))
PULSE *= np.sqrt(SAMPLES_PER_SYMBOL) / np.linalg.norm(PULSE)


def known_signs(purpose: str, count: int) -> Array:
    """A fixed sequence of 1 and -1, which no library's random numbers can change."""
    digest = hashlib.shake_128(f"dftcodes {purpose}".encode()).digest((count + 7) // 8)
    return 1.0 - 2.0 * np.unpackbits(np.frombuffer(digest, np.uint8), count=count)


def _last_of_each_share(shares: int, total: int) -> Array:
    return np.arange(1, shares + 1) * total // shares - 1


# Once decoded, the header serves as pilots, so both are scattered over the whole frame.
_scattered = PREAMBLE_SYMBOLS + _last_of_each_share(
    PILOT_SYMBOLS + HEADER_SYMBOLS, FRAME_SYMBOLS - PREAMBLE_SYMBOLS
)
_pilots = _scattered[_last_of_each_share(PILOT_SYMBOLS, len(_scattered))]

TRAINING_SLOTS = np.r_[:PREAMBLE_SYMBOLS, _pilots]
HEADER_SLOTS = np.setdiff1d(_scattered, _pilots)
PAYLOAD_SLOTS = np.setdiff1d(np.arange(PREAMBLE_SYMBOLS, FRAME_SYMBOLS), _scattered)
TRAINING = known_signs("training", 2 * len(TRAINING_SLOTS)).view(complex) / np.sqrt(2)


def assemble(header_symbols: Array, payload: Array) -> Array:
    frame = np.empty(FRAME_SYMBOLS, np.complex64)
    frame[TRAINING_SLOTS] = TRAINING
    frame[HEADER_SLOTS] = header_symbols
    frame[PAYLOAD_SLOTS] = payload
    return frame
