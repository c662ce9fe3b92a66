"""SigMF's metadata. The `sigmf` package's reader skips only the first capture's header bytes."""

import json
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

from ..._native import __version__
from ..text import decoded
from .byte_source import ByteSource
from .layout import Layout, Span
from .sample_type import SampleType

MAX_BYTES = 2**26
_SPECIFICATION = "1.2.0"


class Metadata:
    def __init__(self, text: bytes, origin: object) -> None:
        self.name = f"the SigMF metadata of {origin}"
        try:
            meta = json.loads(decoded(text), object_pairs_hook=_with_tidy_keys)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{self.name} is not valid JSON: {error}") from error
        fields = meta.get("global") if isinstance(meta, dict) else None
        if not isinstance(fields, dict) or not isinstance(fields.get("core:datatype"), str):
            raise ValueError(f"{self.name} has no core:datatype under global")
        captures = meta.get("captures") or []
        captures = captures if isinstance(captures, list) else [captures]
        if not all(isinstance(capture, dict) for capture in captures):
            raise ValueError(f"each of the captures in {self.name} must be an object")
        self._fields: dict[str, Any] = fields
        self._captures = sorted(captures, key=self._start_of)
        self.dataset = str(fields.get("core:dataset") or "").strip()
        self.is_alone = fields.get("core:metadata_only") is True

    def layout(self, container: str, data: ByteSource, warn: Callable[[str], None]) -> Layout:
        datatype = self._fields["core:datatype"].strip().lower()
        channels = self._count(self._fields, "core:num_channels") or 1
        if datatype.startswith("r") and channels == 2:
            warn(f"the two real channels of {data.name} were taken as I and Q")
            datatype, channels = f"c{datatype[1:]}", 1
        sample_type = SampleType.named(datatype)
        self._check_continuity(data.name, warn)
        return Layout(
            container,
            sample_type,
            data,
            self._spans(data, channels * sample_type.size),
            self._number(self._fields, "core:sample_rate"),
            self._number(self._fields, "dftcodes:symbol_rate"),
            self._number(self._fields, "dftcodes:offset"),
            channels,
            sha512=str(self._fields.get("core:sha512") or "").strip().lower() or None,
        )

    def _spans(self, data: ByteSource, stride: int) -> Iterator[Span]:
        # Indices count from core:offset, though some recorders count from the start of the file.
        origin = self._count(self._fields, "core:offset")
        sample = origin if all(self._start_of(each) >= origin for each in self._captures) else 0
        position = 0
        for capture in self._captures:
            if header := self._count(capture, "core:header_bytes"):
                size = (self._start_of(capture) - sample) * stride
                yield Span(position, size)
                position, sample = position + size + header, self._start_of(capture)
        trailing = self._count(self._fields, "core:trailing_bytes")
        yield Span(position, None if data.size is None else max(data.size - trailing - position, 0))

    def _check_continuity(self, name: str, warn: Callable[[str], None]) -> None:
        tuned = {self._number(each, "core:frequency") for each in self._captures} - {None}
        if len(tuned) > 1:
            warn(f"the captures of {name} are at {len(tuned)} frequencies, and were read as one")
        lags = [
            self._count(each, "core:global_index") - self._start_of(each)
            for each in self._captures
            if "core:global_index" in each
        ]
        if missing := sum(max(later - earlier, 0) for earlier, later in pairwise(lags)):
            warn(f"by core:global_index, the recorder of {name} dropped {missing} samples")

    def _start_of(self, capture: dict[str, Any]) -> int:
        return self._count(capture, "core:sample_start")

    def _count(self, fields: dict[str, Any], key: str) -> int:
        number = self._number(fields, key) or 0
        if number < 0 or number % 1:
            raise ValueError(f"{key} in {self.name} must be a count, not {fields[key]!r}")
        return fields[key] if type(fields.get(key)) is int else int(number)

    def _number(self, fields: dict[str, Any], key: str) -> float | None:
        if (value := fields.get(key)) is None:
            return None
        with suppress(TypeError, ValueError, OverflowError):
            if math.isfinite(number := float(value)):
                return number
        raise ValueError(f"{key} in {self.name} must be a number, not {value!r}")


def _with_tidy_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key.strip().lower(): value for key, value in pairs}


def describe(
    datatype: str, rate: float, symbol_rate: float, offset: float, frequency: float | None
) -> bytes:
    tuned = {} if frequency is None else {"core:frequency": frequency}
    meta = {
        "global": {
            "core:version": _SPECIFICATION,
            "core:datatype": datatype,
            "core:sample_rate": rate,
            "core:recorder": f"gr-dftcodes {__version__}",
            "core:extensions": [{"name": "dftcodes", "version": "1.0.0", "optional": True}],
            "dftcodes:symbol_rate": symbol_rate,
            "dftcodes:offset": offset,
        },
        "captures": [{"core:sample_start": 0, **tuned}],
        "annotations": [],
    }
    try:
        from sigmf import SigMFFile
    except ModuleNotFoundError:  # Debian does not package it
        return f"{json.dumps(meta, indent=4)}\n".encode()
    return f"{SigMFFile(meta).dumps()}\n".encode()
