"""Writes the signal raw, or as SigMF."""

import tarfile
from contextlib import closing
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from ..._arrays import Array
from ..outputs import Outputs
from ..pipes import PipeWriter, is_pipe
from .raw import sample_type_for
from .sigmf_files import ARCHIVE, DATA, META, is_pair
from .sigmf_meta import describe


def _opened(path: Path) -> IO[bytes] | PipeWriter:
    return PipeWriter(path) if is_pipe(path) else path.open("wb")


class IqWriter:
    """Writes into a pipe, or files of `outputs`. Call `close` before they are committed."""

    _file: IO[bytes] | PipeWriter

    def __init__(self, path: Path, raw_format: str | None, outputs: Outputs) -> None:
        self._path = path
        self._archive = self._meta = None
        is_archive = path.suffix.lower() == ARCHIVE
        usual_format = "cf32" if is_archive or is_pair(path) else None
        self._sample_type = sample_type_for(path, raw_format or usual_format)
        if is_archive and is_pipe(path):
            raise ValueError(f"{path} is a pipe, and a SigMF archive must be a file")
        if is_archive:
            self._archive = outputs.reserve(path)
            self._file = self._spool = TemporaryFile(dir=self._archive.parent)  # noqa: SIM115
        elif is_pair(path):
            self._file = _opened(outputs.reserve(path.with_suffix(DATA)))
            self._meta = outputs.reserve(path.with_suffix(META))
        else:
            self._file = _opened(outputs.reserve(path))

    def write(self, samples: Array) -> None:
        self._file.write(self._sample_type.encode(samples))

    def close(
        self, rate: float, symbol_rate: float, offset: float, frequency: float | None = None
    ) -> None:
        """SigMF records these; a raw file has no place for them."""
        fields = self._sample_type.name, rate, symbol_rate, offset, frequency
        with closing(self._file):
            if self._meta:
                self._meta.write_bytes(describe(*fields))
            if self._archive:
                self._write_archive(self._archive, describe(*fields))

    def _write_archive(self, path: Path, metadata: bytes) -> None:
        with tarfile.open(path, "w", format=tarfile.PAX_FORMAT) as archive:
            for kind, content in ((META, BytesIO(metadata)), (DATA, self._spool)):
                member = tarfile.TarInfo(f"{self._path.stem}/{self._path.stem}{kind}")
                member.size = content.seek(0, 2)
                content.seek(0)
                archive.addfile(member, content)
