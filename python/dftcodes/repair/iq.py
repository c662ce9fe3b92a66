"""Recordings that say that they are IQ, with the files that go beside them."""

import hashlib
import json
import re
import shutil
import tarfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from io import BytesIO
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryFile
from typing import IO

from ..files.iq import IqReader
from ..files.iq.byte_source import ByteSource
from ..files.iq.sigmf_files import DATA, META, is_archive, is_pair
from ..files.outputs import Outputs
from ..files.pipes import is_pipe
from ..files.text import decoded
from .recording import Destination, Writer
from .uncompressed import Coding, Tap, Uncompressed, runs_in


class IqFile(Uncompressed):
    """Raw, or from a File Meta Sink. `data` is the file that holds the samples."""

    def __init__(self, reader: IqReader, data: Path, opened: ExitStack) -> None:
        tap = opened.enter_context(closing(Tap(data)))
        runs = runs_in(ByteSource(tap, tap.name, None, None), reader.spans)
        super().__init__(tap, runs, Coding.of(reader.sample_type), reader.paths, opened)
        self.format = reader.sample_type.name if reader.container == "raw" else reader.container
        self.channels, self.rate, self.length = 2 * reader.channels, reader.rate, reader.length
        self.is_iq, self._data = True, data
        self.warnings += reader.warnings

    def copy(self, path: Path, outputs: Outputs) -> Writer:
        path = path.with_suffix("") if path.suffix == ".hdr" else path
        if self.format == "file-meta" and not is_pipe(path):
            for headers in set(self.paths) - {self._data}:
                shutil.copyfile(headers, outputs.reserve(Path(f"{path}.hdr")))
        return super().copy(path, outputs)


class _Sigmf(IqFile):
    def __init__(self, reader: IqReader, data: Path, opened: ExitStack) -> None:
        super().__init__(reader, data, opened)
        self.format = "sigmf"
        self._digest = hashlib.sha512()

    def _emit(self, data: bytearray) -> None:
        super()._emit(data)
        self._digest.update(data)

    def _revised(self, meta: bytes, dataset: str | None = None) -> bytes:
        """Edited as text, so that the order, the digits and unknown fields all stay."""
        text = original = decoded(meta)
        for key, value in ("sha512", self._digest.hexdigest()), ("dataset", dataset):
            found = re.search(rf'(?i)"\s*core:{key}\s*"\s*:\s*("(\\.|[^"\\])*")', text)
            if found and value:
                text = text[: found.start(1)] + json.dumps(value) + text[found.end(1) :]
        return meta if text == original else text.encode()


class SigmfPair(_Sigmf):
    """A pipe gets the samples alone."""

    _meta: Destination | None = None

    def copy(self, path: Path, outputs: Outputs) -> Writer:
        if is_pipe(path):
            return super().copy(path, outputs)
        if not is_pair(path):
            raise ValueError(f"the input is a SigMF pair, so end the output in {META}")
        self._meta = self._create(path.with_suffix(META), outputs)
        is_usual = self._data.suffix.lower() == DATA
        self._dataset = path.with_suffix(DATA if is_usual else self._data.suffix)
        return super().copy(self._dataset, outputs)

    def finish(self) -> None:
        super().finish()
        if self._meta:
            meta = next(each for each in self.paths if each.suffix.lower() == META)
            self._meta.write(self._revised(meta.read_bytes(), self._dataset.name))


class SigmfArchive(_Sigmf):
    """Its samples pass through temporary files, as the metadata's checksum must come first."""

    def __init__(self, reader: IqReader, opened: ExitStack) -> None:
        path, unpacked = reader.paths[0], opened.enter_context(NamedTemporaryFile())  # noqa: SIM115
        datasets = 0
        for name, content in _members(path):
            if _is_part(name, DATA):
                shutil.copyfileobj(content, unpacked)
                datasets += 1
        if datasets != 1:
            raise ValueError(f"{path} holds {datasets} {DATA} files, not one: unpack it first")
        unpacked.flush()
        super().__init__(reader, Path(unpacked.name), opened)

    def copy(self, path: Path, outputs: Outputs) -> Writer:
        if is_pipe(path):
            self._archive = None
            return super().copy(path, outputs)
        if not is_archive(path):
            raise ValueError("the input is a SigMF archive, so end the output in .sigmf")
        self._archive = outputs.reserve(path)
        self._output = self._repaired = TemporaryFile(dir=self._archive.parent)  # noqa: SIM115
        self._opened.enter_context(self._repaired)
        return self

    def finish(self) -> None:
        super().finish()
        if not self._archive:
            return
        suffix = self._archive.suffix.lower()[1:]
        if suffix == "zip":
            with zipfile.ZipFile(self._archive, "w", zipfile.ZIP_DEFLATED) as zipped:
                for name, content in self._new_members():
                    with zipped.open(name, "w", force_zip64=True) as member:
                        shutil.copyfileobj(content, member)
            return
        mode = f"w:{suffix}" if suffix in ("gz", "xz", "bz2") else "w"
        with tarfile.open(self._archive, mode) as archive:  # type: ignore[call-overload]
            for name, content in self._new_members():
                entry = tarfile.TarInfo(name)
                entry.size = content.seek(0, 2)
                content.seek(0)
                archive.addfile(entry, content)

    def _new_members(self) -> Iterator[tuple[str, IO[bytes]]]:
        self._repaired.seek(0)
        for name, content in _members(self.paths[0]):
            if _is_part(name, META):
                content = BytesIO(self._revised(content.read()))
            yield name, self._repaired if _is_part(name, DATA) else content


def _is_part(name: str, suffix: str) -> bool:
    """macOS adds a hidden twin of each file."""
    return name.endswith(suffix) and not Path(name).name.startswith("._")


def _members(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    if not tarfile.is_tarfile(path):
        with zipfile.ZipFile(path) as zipped:
            files = (each for each in zipped.infolist() if not each.is_dir())
            yield from ((each.filename, zipped.open(each)) for each in files)
        return
    with tarfile.open(path) as archive:
        for each in archive:
            if each.isfile() and (content := archive.extractfile(each)):
                yield each.name, content
