"""Recordings that are copied byte for byte, with only the repaired values rewritten."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._arrays import Array
from ..files.iq import SampleType, Span
from ..files.iq.byte_source import ByteSource
from ..files.outputs import Outputs
from ..files.pcm import Pcm
from ..files.pipes import PipeReader, input_name
from .recording import Destination, Recording, Writer

PIECE_BYTES = 2**18
Runs = Iterator[tuple[int, bytes]]
"""The bytes of samples, each run with its place in the file."""


class Tap(PipeReader):
    """Reads a file or a pipe, and keeps the bytes that were read until they are passed on."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.name, self.position, self.is_stopped = input_name(path), 0, False
        self._kept = bytearray()

    def read(self, limit: int) -> bytes:
        data = b"" if self.is_stopped else super().read(limit)
        self._kept += data
        self.position += len(data)
        return data

    def pass_on(self, end: int) -> bytearray:
        count = end - (self.position - len(self._kept))
        passed = self._kept[:count]
        del self._kept[:count]
        return passed

    def runs(self, pieces: Iterable[bytes]) -> Runs:
        """Each of the pieces must be what was last read."""
        return ((self.position - len(data), data) for data in pieces)


def runs_in(source: ByteSource, spans: Iterable[Span]) -> Runs:
    for start, size in spans:
        source.move_to(start)
        while size != 0 and (data := source.read(min(size or PIECE_BYTES, PIECE_BYTES))):
            size = size and size - len(data)
            yield source.position - len(data), data


@dataclass(frozen=True)
class Coding:
    """Between real values and their bytes."""

    width: int
    decode: Callable[[bytes], Array]
    encode: Callable[[Array], bytes]

    @staticmethod
    def of(kind: Pcm | SampleType) -> "Coding":
        if isinstance(kind, Pcm):
            return Coding(kind.width, kind.decode, kind.encode)
        return Coding(
            kind.part_size,
            lambda data: kind.decode(data).view(np.float32),
            lambda values: kind.encode(values.view(np.complex64)),
        )

    def patch(self, data: bytearray, before: Array, after: Array) -> None:
        """A value that did not change keeps its very bits, even those that float32 lacks."""
        if len(changed := np.flatnonzero(before != after)):
            new = np.frombuffer(self.encode(after.ravel()), f"V{self.width}")
            np.frombuffer(data, new.dtype)[changed] = new[changed]


class Uncompressed(Recording):
    def __init__(
        self, tap: Tap, runs: Runs, coding: Coding, paths: list[Path], opened: ExitStack
    ) -> None:
        super().__init__(paths, opened)
        self._tap, self._runs, self._coding = tap, runs, coding
        self._output: Destination | None = None
        # The samples that were read and are not yet written, and where each run of them lies.
        self._samples = bytearray()
        self._places: deque[tuple[int, int]] = deque()

    def frames(self) -> Iterator[Array]:
        rest = b""
        for start, data in self._runs:
            if self._output:
                self._samples += data
                self._places.append((start, len(data)))
            else:
                self._tap.pass_on(start)
            data = rest + data
            whole = len(data) - len(data) % (self.channels * self._coding.width)
            rest = data[whole:]
            yield self._coding.decode(data[:whole]).reshape(-1, self.channels)
        if rest and not self._tap.is_stopped:
            self.warnings.append(f"{self._tap.name} ends within a sample, which was not repaired")

    def copy(self, path: Path, outputs: Outputs) -> Writer:
        self._output = self._create(path, outputs)
        return self

    def write(self, before: Array, after: Array) -> None:
        count = before.size * self._coding.width
        patched = self._samples[:count]
        del self._samples[:count]
        self._coding.patch(patched, before, after)
        while patched:
            start, size = self._places.popleft()
            if size > len(patched):
                self._places.appendleft((start + len(patched), size - len(patched)))
                size = len(patched)
            self._emit(self._tap.pass_on(start + size)[:-size] + patched[:size])
            del patched[:size]

    def finish(self) -> None:
        while not self._tap.is_stopped:
            is_at_end = not self._tap.read(PIECE_BYTES)
            self._emit(self._tap.pass_on(self._tap.position))
            if is_at_end:
                break

    def _emit(self, data: bytearray) -> None:
        assert self._output
        self._output.write(bytes(data))
