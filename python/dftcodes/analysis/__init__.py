"""Closed forms: what a code does to noise, and what no code can beat."""

from .bounds import rate_bounds
from .filterbank import TemporalCode, distortion_and_aliasing, sample_power, subband_error
from .frames import (
    burst_noise_gain,
    consistent_message,
    frame_bounds,
    parity_power,
    pattern_classes,
    systematic_spectrum,
)

__all__ = [
    "TemporalCode",
    "burst_noise_gain",
    "consistent_message",
    "distortion_and_aliasing",
    "frame_bounds",
    "parity_power",
    "pattern_classes",
    "rate_bounds",
    "sample_power",
    "subband_error",
    "systematic_spectrum",
]
