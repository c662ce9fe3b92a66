"""Recordings of the signal itself: raw, or SigMF as a pair of files or an archive."""

import json
import math
import re
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np

from .._arrays import Array
from .._native import __version__
from .outputs import Outputs
from .text import decoded

# As SigMF names them. hackrf_transfer writes cs8, and rtl_sdr cu8.
DATATYPES = {"cf32": "cf32_le", "cs16": "ci16_le", "cs8": "ci8", "cu8": "cu8"}
_ALIASES = {"cfile": "cf32", "fc32": "cf32", "sc16": "cs16", "sc8": "cs8"}
_META, _DATA, _ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
_CHUNK = 2**16
_MAX_META_BYTES = 2**26


def _is_sigmf(path: Path) -> bool:
    return path.suffix.lower() in (_META, _DATA, _ARCHIVE)


def _raw_datatype(path: Path, named: str | None) -> str:
    extension = path.suffix.lower()[1:]
    name = named or _ALIASES.get(extension, extension)
    if name not in DATATYPES:
        raise ValueError(
            f"cannot tell a sample format from the name {path}: end it in .sigmf-meta or "
            f".{', .'.join(DATATYPES)}, or give --iq-format"
        )
    return DATATYPES[name]


@dataclass(frozen=True)
class _Parts:
    """How the real numbers of a datatype map to the range -1 to 1."""

    dtype: np.dtype
    centre: float
    scale: float

    @staticmethod
    def of(datatype: str) -> "_Parts":
        found = re.fullmatch(r"([cr])(f32|f64|[iu](?:8|16|32))(_le|_be)?", datatype)
        if not found:
            raise ValueError(f"the datatype {datatype!r} is not one of SigMF's")
        if found[1] == "r":
            raise ValueError(f"the datatype {datatype!r} is real, and the signal is complex")
        order = ">" if found[3] == "_be" else "<"
        dtype = np.dtype(f"{order}{found[2][0]}{int(found[2][1:]) // 8}")
        scale = 1.0 if dtype.kind == "f" else 2.0 ** (8 * dtype.itemsize - 1)
        return _Parts(dtype, scale - 0.5 if dtype.kind == "u" else 0.0, scale)


class IqReader:
    """`rate`, `symbol_rate` and `offset` are None unless the recording says them."""

    def __init__(self, path: Path, raw_format: str | None = None) -> None:
        self.paths = [path]
        self.rate: float | None = None
        self.symbol_rate: float | None = None
        self.offset: float | None = None
        self._skipped_bytes = 0
        try:
            datatype = self._read_meta() if _is_sigmf(path) else _raw_datatype(path, raw_format)
            self._parts = _Parts.of(datatype)
            with self._open(_DATA) as data:
                size = data.seek(0, 2) if data.seekable() else 0
        except OSError as error:
            raise OSError(f"cannot read {error.filename or path}: {error.strerror}") from error
        except tarfile.TarError as error:
            raise ValueError(f"{path} is not a whole SigMF archive") from error
        self.length = size // (2 * self._parts.dtype.itemsize)

    def chunks(self) -> Iterator[Array]:
        parts, size = self._parts, 2 * self._parts.dtype.itemsize
        with self._open(_DATA) as data:
            data.read(self._skipped_bytes)
            while chunk := data.read(_CHUNK * size):
                values = np.frombuffer(chunk, parts.dtype, len(chunk) // size * 2)
                with np.errstate(all="ignore"):
                    scaled = values.astype(np.float32)
                    scaled -= parts.centre
                    scaled *= 1 / parts.scale
                yield scaled.view(np.complex64)

    @contextmanager
    def _open(self, kind: str) -> Iterator[IO[bytes]]:
        path = self.paths[0]
        if path.suffix.lower() != _ARCHIVE:
            if _is_sigmf(path) and path.suffix.lower() != kind:
                self.paths.append(path := path.with_suffix(kind))
            with path.open("rb") as file:
                yield file
            return
        with tarfile.open(path) as archive:
            members = [each for each in archive if each.isfile() and each.name.endswith(kind)]
            if len(members) != 1 or (member := archive.extractfile(members[0])) is None:
                raise ValueError(f"{path} must hold one {kind} file, not {len(members)}")
            yield member

    def _read_meta(self) -> str:
        with self._open(_META) as file:
            text = file.read(_MAX_META_BYTES)
        name = f"the SigMF metadata of {self.paths[0]}"
        try:
            meta = json.loads(decoded(text), object_pairs_hook=_with_tidy_keys)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{name} is not valid JSON: {error}") from error
        fields = meta.get("global") if isinstance(meta, dict) else None
        if not isinstance(fields, dict) or not isinstance(fields.get("core:datatype"), str):
            raise ValueError(f"{name} has no core:datatype under global")
        if _number(fields, "core:num_channels", name) not in (None, 1):
            raise ValueError(f"{name} describes several channels, and one is needed")
        self.rate = _number(fields, "core:sample_rate", name)
        self.symbol_rate = _number(fields, "dftcodes:symbol_rate", name)
        self.offset = _number(fields, "dftcodes:offset", name)
        captures = meta.get("captures")
        if isinstance(captures, list) and captures and isinstance(captures[0], dict):
            skipped = _number(captures[0], "core:header_bytes", name) or 0
            self._skipped_bytes = int(min(max(skipped, 0), _MAX_META_BYTES))
        return str(fields["core:datatype"]).strip().lower()


def _with_tidy_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key.strip().lower(): value for key, value in pairs}


def _number(fields: dict[str, Any], key: str, source: str) -> float | None:
    if (value := fields.get(key)) is None:
        return None
    try:
        if math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{key} in {source} must be a number, not {value!r}")


class IqWriter:
    """Writes into temporary files of `outputs`. Call `close` before they are committed."""

    def __init__(self, path: Path, raw_format: str | None, outputs: Outputs) -> None:
        self._path = path
        self._archive = self._meta = None
        if not _is_sigmf(path):
            self._datatype = _raw_datatype(path, raw_format)
            self._file: IO[bytes] = outputs.reserve(path).open("wb")
        elif path.suffix.lower() == _ARCHIVE:
            self._datatype = DATATYPES[raw_format or "cf32"]
            self._archive = outputs.reserve(path)
            self._file = TemporaryFile(dir=self._archive.parent)  # noqa: SIM115
        else:
            self._datatype = DATATYPES[raw_format or "cf32"]
            self._file = outputs.reserve(path.with_suffix(_DATA)).open("wb")
            self._meta = outputs.reserve(path.with_suffix(_META))
        self._parts = _Parts.of(self._datatype)

    def write(self, samples: Array) -> None:
        values = samples.view(np.float32) * self._parts.scale + self._parts.centre
        if self._parts.dtype.kind != "f":
            values = np.rint(values)
        self._file.write(values.astype(self._parts.dtype).tobytes())

    def close(self, rate: float, symbol_rate: float, offset: float) -> None:
        """SigMF records the three; a raw file has no place for them."""
        with self._file:
            if self._meta:
                self._meta.write_bytes(self._metadata(rate, symbol_rate, offset))
            if self._archive:
                self._write_archive(self._archive, self._metadata(rate, symbol_rate, offset))

    def _write_archive(self, path: Path, metadata: bytes) -> None:
        with tarfile.open(path, "w", format=tarfile.PAX_FORMAT) as archive:
            for kind, content in ((_META, BytesIO(metadata)), (_DATA, self._file)):
                member = tarfile.TarInfo(f"{self._path.stem}/{self._path.stem}{kind}")
                member.size = content.seek(0, 2)
                content.seek(0)
                archive.addfile(member, content)

    def _metadata(self, rate: float, symbol_rate: float, offset: float) -> bytes:
        from sigmf import SigMFFile

        recording = SigMFFile(
            global_info={
                "core:datatype": self._datatype,
                "core:sample_rate": rate,
                "core:recorder": f"gr-dftcodes {__version__}",
                "core:extensions": [{"name": "dftcodes", "version": "1.0.0", "optional": True}],
                "dftcodes:symbol_rate": symbol_rate,
                "dftcodes:offset": offset,
            }
        )
        recording.add_capture(0)
        return f"{recording.dumps()}\n".encode()
