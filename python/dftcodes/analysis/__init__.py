"""Closed forms: what a code does to noise, and what no code can beat."""

from .bounds import rate_bounds
from .frames import (
    burst_noise_gain,
    consistent_message,
    frame_bounds,
    parity_power,
    pattern_classes,
    systematic_spectrum,
)

__all__ = [
    "burst_noise_gain",
    "consistent_message",
    "frame_bounds",
    "parity_power",
    "pattern_classes",
    "rate_bounds",
    "systematic_spectrum",
]
