"""I and Q as the left and right channels of a WAV.

libsndfile stops at the first data chunk, and a KiwiSDR writes one for each 512 samples.
"""

import re
import struct
from collections.abc import Callable, Iterator
from dataclasses import replace

from .byte_source import ByteSource
from .layout import Layout, Span
from .sample_type import SampleType

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_DATATYPES = {
    (_PCM, 8): "cu8",
    (_PCM, 16): "ci16",
    (_PCM, 24): "ci24",
    (_PCM, 32): "ci32",
    (_FLOAT, 32): "cf32",
    (_FLOAT, 64): "cf64",
}
_FILE_HEADER, _CHUNK_HEADER, _FORMAT_BYTES = 12, 8, 26
_SIZE_IS_ELSEWHERE = 0xFFFFFFFF
# Notes that follow the samples are short. This tells them from samples that spell a name.
_MAX_NOTE_BYTES = 2**24


def is_wav(source: ByteSource) -> bool:
    return bool(re.match(rb"(?s)(RIFF|RIFX|RF64|BW64)....WAVE", source.peek(_FILE_HEADER)))


def read_layout(source: ByteSource, warn: Callable[[str], None]) -> Layout:
    order = ">" if source.peek(4) == b"RIFX" else "<"
    position, form, long_size = _FILE_HEADER, b"", None
    while True:
        name, size = _chunk_at(source, position, order)
        position += _CHUNK_HEADER
        if not name or name == b"data":
            break
        if name == b"fmt ":
            form = source.peek_at(position, min(size, _FORMAT_BYTES))
        elif name == b"ds64":
            long_size = int.from_bytes(source.peek_at(position, 16)[8:], "little")
        position += size + size % 2
    if not name or len(form) < 16:
        raise ValueError(f"{source.name} is a WAV whose header is damaged or cut short")
    sample_type, channels, rate = _read_format(form, order, source.name)
    if size == _SIZE_IS_ELSEWHERE and long_size is not None:
        size = long_size
    spans = _data_chunks(source, position, size, order, warn)
    return Layout("wav", sample_type, source, spans, rate or None, channels=channels)


def _read_format(form: bytes, order: str, name: str) -> tuple[SampleType, int, float]:
    tag, channels, rate, _, _, bits = struct.unpack_from(f"{order}HHIIHH", form)
    if tag == _EXTENSIBLE and len(form) == _FORMAT_BYTES:
        (tag,) = struct.unpack_from(f"{order}H", form, _FORMAT_BYTES - 2)
    if not channels or channels % 2:
        raise ValueError(
            f"{name} has {channels} channel{'s' * (channels != 1)}, and IQ needs two: "
            "record the baseband, not the audio"
        )
    if not (datatype := _DATATYPES.get((tag, -(-bits // 8) * 8))):
        raise ValueError(f"{name} holds neither PCM nor floats, but format {tag} of {bits} bits")
    if datatype == "cu8":
        return replace(SampleType.named(datatype), centre=128.0), channels // 2, float(rate)
    return (
        SampleType.named(datatype + ("_be" if order == ">" else "_le")),
        channels // 2,
        float(rate),
    )


def _chunk_at(source: ByteSource, position: int, order: str) -> tuple[bytes, int]:
    """The name is empty at the end."""
    header = source.peek_at(position, _CHUNK_HEADER)
    return struct.unpack(f"{order}4sI", header) if len(header) == _CHUNK_HEADER else (b"", 0)


def _data_chunks(
    source: ByteSource, position: int, size: int, order: str, warn: Callable[[str], None]
) -> Iterator[Span]:
    """A recorder that was cut off leaves a length of 0, and one that passed 4 GB a wrapped one."""
    name = b"data"
    while name:
        if name == b"data":
            if size == _SIZE_IS_ELSEWHERE:
                yield Span(position, None)
                return
            yield Span(position, size)
        position += size + size % 2
        follows_samples = name == b"data"
        name, size = _chunk_at(source, position, order)
        is_note = re.fullmatch(rb"[\w ]{4}", name) and size < _MAX_NOTE_BYTES
        if name not in (b"", b"data") and not is_note:
            if follows_samples:
                warn(f"{source.name} is longer than its header says, and was read to its end")
                yield Span(position, None)
            else:
                warn(f"{source.name} is damaged at byte {position}, and was read only that far")
            return
        position += _CHUNK_HEADER
