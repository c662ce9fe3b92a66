"""Output files that appear whole or not at all."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO

from .pipes import DASH, PipeWriter, is_pipe, output_name


def same_file(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    return one.resolve() == other.resolve()


def _overwrites(output: Path, source: Path) -> bool:
    if DASH not in (output, source):
        return same_file(output, source)
    # The shell may have redirected `-` to a file.
    output = Path("/dev/stdout") if output == DASH else output
    source = Path("/dev/stdin") if source == DASH else source
    return source.is_file() and same_file(output, source)


class Outputs:
    """Hands out temporary files, and on `commit` gives them their names. Others are removed.

    A pipe is handed out as it is, for a `PipeWriter`, and is held open until the block is left.
    """

    def __init__(self, inputs: Iterable[Path] = ()) -> None:
        self._inputs = list(inputs)
        self._temporaries: dict[Path, Path] = {}
        self._pipes: dict[Path, PipeWriter] = {}
        self._held_back: dict[Path, IO[bytes]] = {}

    def __enter__(self) -> "Outputs":
        return self

    def __exit__(self, *_: object) -> None:
        for temporary in self._temporaries.values():
            temporary.unlink(missing_ok=True)
        for pipe in self._pipes.values():
            pipe.close()
        for file in self._held_back.values():
            file.close()

    def reserve(self, path: Path) -> Path:
        """Fails now, before the work, if `path` cannot or must not be written."""
        if any(_overwrites(path, source) for source in self._inputs):
            raise ValueError(f"{output_name(path)} is an input: choose another name for the output")
        if any(same_file(path, other) for other in (*self._temporaries, *self._pipes)):
            raise ValueError(f"{output_name(path)} is named for two outputs")
        if is_pipe(path):
            self._pipes[path] = PipeWriter(path, wait=True)
            return path
        if path.exists() and not path.is_file():
            raise ValueError(f"cannot write {path}: it is not a regular file")
        # The suffix stays, as writers choose their format by it.
        temporary = path.resolve().with_name(f".dftcodes-{secrets.token_hex(4)}{path.suffix}")
        try:
            temporary.touch(exist_ok=False)
        except OSError as error:
            raise OSError(f"cannot write {path}: {error.strerror}") from error
        self._temporaries[path] = temporary
        return temporary

    def reserve_whole(self, path: Path) -> Path:
        """The same for a writer that needs a real file. A pipe is given that on `commit`."""
        reserved = self.reserve(path)
        if path not in self._pipes:
            return reserved
        self._held_back[path] = NamedTemporaryFile(suffix=path.suffix)  # noqa: SIM115
        return Path(self._held_back[path].name)

    def commit(self, partial: bool = False) -> list[Path]:
        """Returns the names. A `partial` result never takes the place of an existing file."""
        for temporary in self._temporaries.values():
            with temporary.open("rb") as written:
                os.fsync(written.fileno())
        names = []
        for path, temporary in self._temporaries.items():
            while partial and path.exists():
                path = path.with_name(f"{path.stem}.partial{path.suffix}")
            if path.exists():
                temporary.chmod(path.stat().st_mode & 0o777)
            temporary.replace(path.resolve())
            names.append(path)
        for path, file in self._held_back.items():
            while data := file.read(2**20):
                self._pipes[path].write(data)
        return [*names, *self._pipes]
