"""What every kind of input offers: its frames, and a way to write itself with new ones."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Protocol

from .._arrays import Array
from ..files.outputs import Outputs
from ..files.pipes import PipeWriter, is_pipe
from ..files.stream_format import MAX_CHANNELS

Destination = IO[bytes] | PipeWriter


@dataclass(frozen=True)
class InputSettings:
    """For what a recording does not say itself."""

    path: Path
    is_iq: bool | None = None
    iq_format: str | None = None
    sample_format: str | None = None
    channels: int | None = None
    rate: float | None = None

    def __post_init__(self) -> None:
        if self.channels is not None and not 1 <= self.channels <= MAX_CHANNELS:
            raise ValueError(f"--channels must be 1 to {MAX_CHANNELS}, not {self.channels}")
        if self.rate is not None and not 0 < self.rate < math.inf:
            raise ValueError(f"--rate must be above 0, not {self.rate}")


class Writer(Protocol):
    def write(self, before: Array, after: Array) -> None:
        """Takes the frames that were read, in order."""

    def finish(self) -> None: ...


class Recording:
    """Frames are rows of float32, in which I and Q are two channels."""

    format: str
    """libsndfile's name for its container, or SigMF's for bare IQ, or else its kind."""
    encoding = "FLOAT"
    """What another format would need to hold its samples."""
    channels: int
    rate: float | None = None
    length: int | None = None
    """In frames, where it can be told beforehand."""
    is_iq = False
    """By its format."""
    receiver_chunk: str | None = None
    """The name of one in its header that only receivers write."""

    def __init__(self, paths: list[Path], opened: ExitStack) -> None:
        self.paths, self._opened = paths, opened
        self.warnings: list[str] = []
        self._created = opened.enter_context(ExitStack())

    def frames(self) -> Iterator[Array]:
        raise NotImplementedError

    def copy(self, path: Path, outputs: Outputs) -> Writer:
        """Writes the same format, with the same metadata."""
        raise NotImplementedError

    def close(self) -> None:
        """Flushes what `copy` wrote."""
        self._created.close()

    def _create(self, path: Path, outputs: Outputs) -> Destination:
        reserved = outputs.reserve(path)
        file = PipeWriter(reserved) if is_pipe(reserved) else reserved.open("wb")
        self._created.enter_context(closing(file))
        return file
