"""Results go to standard output, and everything else to standard error."""

import json
import sys
from typing import Any

from tqdm import tqdm

INTERRUPTED = 130


def one_line(text: str) -> str:
    return " ".join(text.split())


def warn(text: str | None) -> None:
    if text:
        print(f"dftcodes: warning: {one_line(text)}", file=sys.stderr)


def report(as_json: bool, fields: dict[str, Any], lines: list[str]) -> None:
    text = json.dumps(fields, allow_nan=False) if as_json else "\n".join(lines)
    # A file's name need not be valid in the terminal's encoding.
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


class Progress(tqdm):
    """Appears only once a job has proved long, and writes little to a log."""

    def __init__(self, total: int | None, unit: str) -> None:
        interval = 0.2 if sys.stderr.isatty() else 10
        super().__init__(total=total, unit=unit, unit_scale=True, delay=3, mininterval=interval)

    def show(self, done: int) -> None:
        self.update(done - self.n)
