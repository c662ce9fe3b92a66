from dataclasses import dataclass

from .._arrays import Array


@dataclass(frozen=True)
class Outcome:
    """What became of some words, with one row for each."""

    hit: Array
    found: Array
    counted: Array
    """Whether the number of errors was right."""
    squared_error: Array
    clean_error: float
    """What the noise alone costs a word."""
    reliable: Array | None = None
    bits_per_sample: Array | None = None
