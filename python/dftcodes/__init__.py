"""DFT codes: Reed-Solomon codes over the real and complex numbers, for GNU Radio."""

from ._channel import ImpulsiveChannel, Transmission
from ._code import Code
from ._decoder import Decoded, Decoder
from ._native import (
    Statistics,
    __version__,
    decoder_cc,
    decoder_ff,
    decoder_methods,
    encoder_cc,
    encoder_ff,
    impulsive_channel_cc,
    impulsive_channel_ff,
    instruction_set,
    instruction_sets,
    quantizer_cc,
    quantizer_ff,
    use_instruction_set,
)
from ._quantizer import Quantizer
from .link.receiver import receiver
from .link.transmitter import transmitter

__all__ = [
    "Code",
    "Decoded",
    "Decoder",
    "ImpulsiveChannel",
    "Quantizer",
    "Statistics",
    "Transmission",
    "__version__",
    "decoder_cc",
    "decoder_ff",
    "decoder_methods",
    "encoder_cc",
    "encoder_ff",
    "impulsive_channel_cc",
    "impulsive_channel_ff",
    "instruction_set",
    "instruction_sets",
    "quantizer_cc",
    "quantizer_ff",
    "receiver",
    "transmitter",
    "use_instruction_set",
]
