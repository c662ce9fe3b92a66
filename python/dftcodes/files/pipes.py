"""Standard input and output, named `-`, and named pipes: no length, no seeking, and waiting."""

import errno
import functools
import os
import select
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

DASH = Path("-")
_INPUT_NAMES = (DASH, Path("/dev/stdin"), Path("/dev/fd/0"))
_OUTPUT_NAMES = (DASH, Path("/dev/stdout"), Path("/dev/fd/1"))
# Short enough that Ctrl-C seems to act at once.
_POLL_MILLISECONDS = 50

_abandoning = threading.Event()


def is_pipe(path: Path) -> bool:
    return path in _INPUT_NAMES or path in _OUTPUT_NAMES or path.is_fifo()


def input_name(path: Path) -> str:
    return "standard input" if path == DASH else str(path)


def output_name(path: Path) -> str:
    return "standard output" if path == DASH else str(path)


@contextmanager
def abandoning_waits() -> Iterator[None]:
    """Meanwhile a pipe that is not ready counts as ended, so that a flowgraph can stop."""
    _abandoning.set()
    try:
        yield
    finally:
        _abandoning.clear()


@functools.cache
def _take_standard_output() -> int:
    """From now on it carries data alone: all that is printed, by drivers too, goes to stderr."""
    if os.isatty(1):
        raise ValueError("standard output is a terminal: pipe it to a program, or name a file")
    data = os.dup(1)
    os.dup2(2, 1)
    sys.stdout.flush()
    return data


class _Pipe:
    def __init__(self, descriptor: int, event: int) -> None:
        self._file = open(descriptor, "rb" if event == select.POLLIN else "wb", 0)  # noqa: SIM115
        self._poll = select.poll()
        self._poll.register(descriptor, event)

    def _is_ready(self) -> bool:
        while not self._poll.poll(_POLL_MILLISECONDS):
            if _abandoning.is_set():
                return False
        return True

    def close(self) -> None:
        self._file.close()


class PipeReader(_Pipe):
    """Opening a named pipe waits for its writer."""

    def __init__(self, path: Path) -> None:
        try:
            descriptor = os.dup(0) if path in _INPUT_NAMES else os.open(path, os.O_RDONLY)
        except OSError as error:
            raise OSError(f"cannot read {input_name(path)}: {error.strerror}") from error
        super().__init__(descriptor, select.POLLIN)
        self._peeked = b""
        if self._file.isatty():
            self.close()
            raise ValueError("standard input is a terminal: pipe a program to it, or name a file")

    def read(self, limit: int) -> bytes:
        """What has come, as soon as anything has: it may end in mid-sample. Empty at the end."""
        if not self._peeked:
            return self._receive(limit)
        data, self._peeked = self._peeked[:limit], self._peeked[limit:]
        return data

    def peek(self, count: int) -> bytes:
        """Waits for the next `count` bytes, or the end, and leaves them to be read."""
        while len(self._peeked) < count and (data := self._receive(count - len(self._peeked))):
            self._peeked += data
        return self._peeked[:count]

    def _receive(self, limit: int) -> bytes:
        return os.read(self._file.fileno(), limit) if self._is_ready() else b""


class PipeWriter(_Pipe):
    """Unbuffered. Raises BrokenPipeError once the reader has gone.

    With `wait`, opening a named pipe waits for its reader. `Outputs.reserve` has done that.
    """

    def __init__(self, path: Path, wait: bool = False) -> None:
        try:
            if path in _OUTPUT_NAMES:
                descriptor = os.dup(_take_standard_output())
            else:
                descriptor = os.open(path, os.O_WRONLY | (0 if wait else os.O_NONBLOCK))
        except OSError as error:
            kind = BrokenPipeError if error.errno == errno.ENXIO else OSError
            raise kind(f"cannot write {output_name(path)}: {error.strerror}") from error
        super().__init__(descriptor, select.POLLOUT)
        self._is_abandoned = False

    def write(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest and not self._is_abandoned:
            if self._is_ready():
                # A pipe that is ready takes this much without blocking.
                rest = rest[os.write(self._file.fileno(), rest[: select.PIPE_BUF]) :]
            else:
                self._is_abandoned = True
