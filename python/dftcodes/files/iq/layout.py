"""What a container says about the samples in it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .byte_source import ByteSource
from .sample_type import SampleType


class Span(NamedTuple):
    """A run of sample bytes."""

    start: int
    size: int | None
    """None reaches to the end."""


@dataclass
class Layout:
    container: str
    sample_type: SampleType
    source: ByteSource
    spans: Iterable[Span]
    """May read headers from `source` as it goes, so that a pipe is passed through only once."""
    rate: float | None = None
    symbol_rate: float | None = None
    offset: float | None = None
    channels: int = 1
    other_paths: list[Path] = field(default_factory=list)
    """The files beside the one that was named."""
    sha512: str | None = None
    """Of all of `source`."""
