"""What a long job shows on standard error while it runs."""

import os
import sys
import time

from tqdm import tqdm

_REDRAW_SECONDS = 0.2
_USUAL_COLUMNS = 80


class Progress(tqdm):
    """Appears only once a job has proved long, and writes little to a log."""

    def __init__(self, total: int | None, unit: str) -> None:
        interval = _REDRAW_SECONDS if sys.stderr.isatty() else 10
        super().__init__(total=total, unit=unit, unit_scale=True, delay=3, mininterval=interval)

    def show(self, done: int, total: int | None = None) -> None:
        if total is not None:
            self.total = total or None  # a stream's is 0 until it ends
        self.update(done - self.n)


class StatusLine:
    """One line of a terminal, redrawn in place and wiped when the `with` block is left."""

    def __init__(self) -> None:
        self._shown, self._due = "", 0.0

    def __enter__(self) -> "StatusLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown:
            self._draw("")

    def show(self, parts: list[str]) -> None:
        """Leaves out the last parts if they do not fit, as a wrapped line cannot be redrawn."""
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _REDRAW_SECONDS
        columns = os.get_terminal_size(sys.stderr.fileno()).columns or _USUAL_COLUMNS
        lines = ("  ".join(parts[:count]) for count in range(len(parts), -1, -1))
        self._draw(next(line for line in lines if len(line) < columns), columns)

    def _draw(self, line: str, columns: int = sys.maxsize) -> None:
        if line != self._shown:
            covered = min(len(self._shown), columns - 1)
            print(f"\r{line:<{covered}}\r", end="", file=sys.stderr, flush=True)
            self._shown = line
