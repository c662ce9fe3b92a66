"""The facts about the modem that the Python around it needs."""

from .link.frame import FRAME_SYMBOLS, SAMPLES_PER_SYMBOL
from .link.payload import MODES, QUANTIZER_BITS, Mode
from .link.transmitter import AMPLITUDE

__all__ = [
    "AMPLITUDE",
    "FRAME_SYMBOLS",
    "MODULATIONS",
    "QUANTIZER_BITS",
    "SAMPLES_PER_SYMBOL",
    "frame_capacity",
]

MODULATIONS = MODES[1:]


def frame_capacity(mode: str, modulation: str, bits: int) -> int:
    """Real samples in a frame."""
    return Mode.chosen(mode, modulation, bits).capacity
