"""The facts about the modem that the Python around it needs."""

from ._arrays import whole_number
from ._native import LinkMode, modem

SAMPLES_PER_SYMBOL: int = modem.SAMPLES_PER_SYMBOL
FRAME_SYMBOLS: int = modem.FRAME_SYMBOLS
AMPLITUDE: float = modem.AMPLITUDE
MODULATIONS = ("qpsk", "16qam")
QUANTIZER_BITS = (2, 4, 8)


def link_mode(mode: str, modulation: str, bits: int) -> LinkMode:
    # Only the quantized mode reads the other two, so the rest take anything for them.
    return LinkMode(
        str(mode), str(modulation), whole_number("bits", bits) if mode == "quantized" else 0
    )


def frame_capacity(mode: str, modulation: str, bits: int) -> int:
    """Real samples in a frame."""
    return modem.FrameMode(link_mode(mode, modulation, bits)).capacity
