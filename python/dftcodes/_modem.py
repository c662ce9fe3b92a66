"""The facts about the modem that the Python around it needs."""

from ._arrays import whole_number
from ._native import DEFAULT_DESIGN_SNR, LinkMode, modem

SAMPLES_PER_SYMBOL: int = modem.SAMPLES_PER_SYMBOL
FRAME_SYMBOLS: int = modem.FRAME_SYMBOLS
PAYLOAD_SYMBOLS: int = modem.PAYLOAD_SYMBOLS
AMPLITUDE: float = modem.AMPLITUDE
ADAPTIVE_MODES = ("adaptive", "hybrid")
MODES = (*ADAPTIVE_MODES, "analog", "quantized")
MODULATIONS = ("qpsk", "16qam")
QUANTIZER_BITS = (2, 4, 8)


def link_mode(
    mode: str, modulation: str, bits: int, design_snr: float = DEFAULT_DESIGN_SNR
) -> LinkMode:
    # A mode takes anything for the settings that it does not read.
    return LinkMode(
        str(mode),
        str(modulation),
        whole_number("bits", bits) if mode == "quantized" else 0,
        float(design_snr) if mode == "hybrid" else DEFAULT_DESIGN_SNR,
    )
