"""What GNU Radio's File Meta Sink writes: headers among the samples, or beside them in NAME.hdr."""

import struct
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from .byte_source import ByteSource
from .layout import Layout, Span
from .raw import DATATYPES
from .sample_type import SampleType

_HEADER_BYTES = 149
# In the order of _Header: each key and type as PMT serializes them, and the value's form.
# PMT's own parser can hang on a damaged header.
_FIELDS = {
    b"\x04strt\x0b": ">Q",
    b"\x05bytes\x0b": ">Q",
    b"\x07rx_rate\x04": ">d",
    b"\x04type\x03": ">i",
    b"\x04size\x03": ">i",
    b"\x04cplx": "?",
}
# By GNU Radio's gr_file_types.
_DATATYPES = {0: "ci8", 1: "ci16_le", 2: "ci32_le", 3: "ci32_le", 5: "cf32_le", 6: "cf64_le"}


@dataclass(frozen=True)
class _Header:
    size: int
    """With the user's own fields, which follow the fixed ones."""
    sample_bytes: int
    rate: float
    part_type: int
    item_size: int
    is_real: bool


def is_file_meta(source: ByteSource) -> bool:
    start = source.peek(_HEADER_BYTES)
    return b"\x02\x00\x04strt" in start and b"\x02\x00\x07rx_rate" in start


def detached_pair(path: Path) -> tuple[Path, Path] | None:
    """The samples and their headers, given either."""
    samples = path.with_suffix("") if path.suffix == ".hdr" else path
    headers = Path(f"{samples}.hdr")
    if not headers.is_file():
        return None
    with closing(ByteSource.open(headers)) as source:
        return (samples, headers) if is_file_meta(source) else None


def read_layout(
    source: ByteSource, detached: Path | None, raw_format: str | None, warn: Callable[[str], None]
) -> Layout:
    if detached:
        with closing(ByteSource.open(detached)) as headers:
            first, position = _first_in_use(headers)
            while header := _header_at(headers, position):
                _check_rate(header, first, source.name, warn)
                position += header.size
        spans: Iterator[Span] = iter([Span(0, None)])
    else:
        first, position = _first_in_use(source)
        spans = _segments(source, first, position, warn)
    sample_type = _sample_type(first, raw_format, source.name)
    return Layout("file-meta", sample_type, source, spans, first.rate or None)


def _header_at(source: ByteSource, position: int) -> _Header | None:
    if len(data := source.peek_at(position, _HEADER_BYTES)) < _HEADER_BYTES:
        return None
    if not is_file_meta(source):
        return None
    with suppress(ValueError, struct.error):
        values = [
            struct.unpack_from(form, data, data.index(key) + len(key))[0]
            for key, form in _FIELDS.items()
        ]
        if (header := _Header(*values)).size >= _HEADER_BYTES:
            return header
    raise ValueError(f"{source.name} has a damaged File Meta Sink header at byte {position}")


def _first_in_use(source: ByteSource) -> tuple[_Header, int]:
    """Also gives where it ends. A radio's first tags leave empty segments, of a stale rate."""
    first, position = None, 0
    while not (first and first.sample_bytes) and (header := _header_at(source, position)):
        first, position = header, position + header.size
    if not first:
        raise ValueError(f"{source.name} ends within its File Meta Sink header")
    return first, position


def _sample_type(header: _Header, raw_format: str | None, name: str) -> SampleType:
    """The header cannot say that bytes are unsigned, or that I and Q take turns."""
    if raw_format:
        return SampleType.named(DATATYPES[raw_format])
    if header.part_type not in _DATATYPES:
        raise ValueError(f"{name} holds samples of an unknown type: give --iq-format")
    sample_type = SampleType.named(_DATATYPES[header.part_type])
    if header.is_real and header.item_size != sample_type.size:
        raise ValueError(
            f"the header of {name} says that it is real: if I and Q take turns, give --iq-format"
        )
    return sample_type


def _check_rate(header: _Header, first: _Header, name: str, warn: Callable[[str], None]) -> None:
    if header.sample_bytes and header.rate != first.rate:
        warn(f"{name} changes its rate from {first.rate:.9g} to {header.rate:.9g} part of the way")


def _segments(
    source: ByteSource, first: _Header, position: int, warn: Callable[[str], None]
) -> Iterator[Span]:
    header: _Header | None = first
    while header:
        _check_rate(header, first, source.name, warn)
        yield Span(position, header.sample_bytes)
        position += header.sample_bytes
        if header := _header_at(source, position):
            position += header.size
    # The sink fills in a segment's length only when it closes it.
    if source.peek(1):
        warn(f"{source.name} is longer than its headers say, and was read to its end")
        yield Span(position, None)
