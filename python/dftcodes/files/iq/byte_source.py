"""Bytes from a file, an archive's member or a pipe, behind one way of reading."""

import lzma
import tarfile
import zipfile
import zlib
from pathlib import Path
from typing import IO

from ..pipes import PipeReader, input_name, is_pipe

DAMAGED_ARCHIVE = (tarfile.TarError, zipfile.BadZipFile, lzma.LZMAError, zlib.error, EOFError)
_SKIP_BYTES = 2**20


class ByteSource:
    """A pipe has no `size`, and only moves forward."""

    def __init__(
        self, file: IO[bytes] | PipeReader, name: str, size: int | None, path: Path | None
    ) -> None:
        self.name, self.size, self.path = name, size, path
        self.position = 0
        self._file, self._ahead = file, b""

    @staticmethod
    def open(path: Path) -> "ByteSource":
        if is_pipe(path) or path.is_char_device():
            return ByteSource(PipeReader(path), input_name(path), None, None)
        return ByteSource(path.open("rb"), str(path), path.stat().st_size, path)

    def close(self) -> None:
        self._file.close()

    def peek(self, count: int) -> bytes:
        """Gives fewer only at the end."""
        while len(self._ahead) < count and (more := self._file.read(count - len(self._ahead))):
            self._ahead += more
        return self._ahead[:count]

    def read(self, most: int) -> bytes:
        """Gives what has come so far, which is nothing only at the end."""
        data, self._ahead = self._ahead[:most] or self._file.read(most), self._ahead[most:]
        self.position += len(data)
        return data

    def move_to(self, position: int) -> None:
        if isinstance(self._file, PipeReader):
            while self.position < position:
                if not self.read(min(position - self.position, _SKIP_BYTES)):
                    break
        elif position != self.position:
            self.position, self._ahead = min(position, self.size or 0), b""
            self._file.seek(self.position)

    def peek_at(self, position: int, count: int) -> bytes:
        self.move_to(position)
        return self.peek(count)
