"""Where the samples lie in WAV, RF64, Wave64, AIFF, CAF and AU, whatever their lengths claim.

A program that streams cannot know the length, and a recorder that is cut off leaves it at zero
or out of date. libsndfile believes such a length, so it is asked only for the format.
"""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass

import soundfile

from .pcm import WIDTHS, Pcm
from .pipes import PipeReader
from .stream_format import StreamFormat

CUT_SHORT = "is cut short: used the part that is there"
_ENDLESS = 2**63
_LONGEST_HEADER = 2**26
_LONGEST_PADDING = 2**16
# Samples pass for a chunk only if four bytes are letters and the size's top byte is zero.
_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")
_LONGEST_UNKNOWN_CHUNK = 2**24
_LONG_CHUNKS = (b"data", b"LIST", b"JUNK", b"id3 ", b"ID3 ")
_TAGS = re.compile(rb"\0?(ID3[\2-\4]\0|APETAGEX|TAG[\0 -~]{8})")


@dataclass(frozen=True)
class _Container:
    magic: bytes
    """A pattern."""
    first_chunk: int
    chunk: struct.Struct
    """Its name and size."""
    alignment: int
    data_name: bytes = b"data"
    before_samples: int = 0
    """Bytes at the start of the data chunk."""
    size_counts_header: bool = False

    def chunk_at(self, data: bytes, offset: int) -> tuple[bytes, int]:
        name, size = self.chunk.unpack_from(data, offset)
        return name, max(size - self.size_counts_header * self.chunk.size, 0)


_AU = _Container(rb"\.snd", 4, struct.Struct(">4sI"), 1)
_CONTAINERS = (
    _Container(rb"(RIFF|RF64|BW64)....WAVE", 12, struct.Struct("<4sI"), 2),
    _Container(rb"RIFX....WAVE", 12, struct.Struct(">4sI"), 2),
    _Container(rb"riff\x2e\x91\xcf\x11", 40, struct.Struct("<4s12xQ"), 8, size_counts_header=True),
    _Container(rb"FORM....AIF[FC]", 12, struct.Struct(">4sI"), 2, b"SSND", 8),
    _Container(rb"caff\0\x01", 8, struct.Struct(">4sQ"), 1, before_samples=4),
    _AU,
)


def _container_of(start: bytes) -> _Container | None:
    return next((each for each in _CONTAINERS if re.match(each.magic, start, re.DOTALL)), None)


@dataclass(frozen=True)
class Header:
    data: bytes
    """All that comes before the first sample."""
    promised: int
    """Bytes of samples."""
    container: _Container
    size_field: tuple[str, int]
    """Its format and place."""

    @property
    def is_placeholder(self) -> bool:
        """Programs that stream write zero, or about the largest signed or unsigned size."""
        near_a_limit = any(-(2**16) - 64 <= self.promised - top <= 64 for top in (2**31, 2**32))
        return not self.promised or near_a_limit or self.promised > 2**48

    def promising(self, size: int) -> bytes:
        """The same header, for this many bytes of samples."""
        code, place = self.size_field
        data = bytearray(self.data.replace(b"BW64", b"RF64", 1))
        if self.container is not _AU:
            # The size may count bytes that come before the samples.
            size += len(data) - place - struct.calcsize(code) if data[:4] != b"RF64" else 0
            size += self.container.size_counts_header * self.container.chunk.size
        struct.pack_into(code, data, place, min(size, 256 ** struct.calcsize(code) - 1))
        return bytes(data)

    def layout(self) -> tuple[StreamFormat, Pcm] | None:
        """None if the samples are compressed, or the header alone does not say."""
        try:
            with soundfile.SoundFile(io.BytesIO(self.promising(64) + bytes(64))) as audio:
                if audio.subtype not in WIDTHS:
                    return None
                big = self.container.chunk.format[0] == ">" and audio.endian != "LITTLE"
                stream = StreamFormat(audio.samplerate, audio.channels, audio.subtype)
                return stream, Pcm(audio.subtype, big)
        except soundfile.SoundFileError:
            return None


def peek_header(source: PipeReader) -> Header | None:
    """None for any other container. Waits for no more than the header."""
    container = _container_of(source.peek(12))
    try:
        if container is _AU:
            start, size = struct.unpack_from(">II", source.peek(12), 4)
            fits = 24 <= start < _LONGEST_HEADER and len(source.peek(start)) == start
            return Header(source.peek(start), size, _AU, (">I", 8)) if fits else None
        return _find_samples(source, container) if container else None
    except struct.error:  # it ends within its header
        return None


def _find_samples(source: PipeReader, container: _Container) -> Header | None:
    offset, long_size_at = container.first_chunk, None
    while offset < _LONGEST_HEADER:
        body = offset + container.chunk.size
        name, size = container.chunk_at(source.peek(body), offset)
        if name == container.data_name:
            break
        if name == b"ds64":
            long_size_at = body + 8
        offset = body + size + -size % container.alignment
    else:
        return None
    start = body + container.before_samples
    if name == b"SSND":
        start += min(struct.unpack_from(">I", source.peek(start), body)[0], _LONGEST_HEADER)
    code = container.chunk.format[0] + container.chunk.format[-1]
    field = ("<Q", long_size_at) if long_size_at else (code, body - struct.calcsize(code))
    if long_size_at:
        (size,) = struct.unpack_from("<Q", source.peek(start), long_size_at)
    return Header(source.peek(start), max(size - (start - body), 0), container, field)


class SampleBytes:
    """The samples that follow a header, as they come. `flaw` then says what was amiss."""

    def __init__(self, source: PipeReader, header: Header, piece: int) -> None:
        self._source, self._header, self._piece = source, header, piece
        self.flaw: str | None = None

    def __iter__(self) -> Iterator[bytes]:
        self._skip(len(self._header.data))
        size: int | None = self._header.promised
        while size is not None:
            left = size
            for data in self._take(size):
                left -= len(data)
                yield data
            if left:
                if not (self.flaw or self._header.is_placeholder):
                    self.flaw = CUT_SHORT
                return
            size = self._next_run(size)

    def _take(self, count: int) -> Iterator[bytes]:
        while count and (data := self._source.read(min(count, self._piece))):
            count -= len(data)
            yield data

    def _skip(self, count: int) -> None:
        for _ in self._take(count):
            pass

    def _next_run(self, size: int) -> int | None:
        """Passes over metadata, and gives the bytes of samples that come next, if any do."""
        container, is_past_metadata = self._header.container, False
        while found := self._next_chunk(-size % container.alignment):
            name, size = found
            if name == container.data_name:
                self._skip(container.before_samples)
                return max(size - container.before_samples, 0)
            if not name:
                return self._next_file()
            self._skip(size)
            is_past_metadata = True
        if is_past_metadata or self._is_at_end():
            return None
        if not self._header.is_placeholder:
            self.flaw = "is longer than its header says: read it to its end"
        # A 32-bit size may have wrapped, and then the metadata comes that much later.
        return 2**32 if self._header.size_field[0][1] == "I" and size else _ENDLESS

    def _next_chunk(self, padding: int) -> tuple[bytes, int] | None:
        """Goes to the body of a chunk, or with no name to another file. Some omit the padding."""
        container = self._header.container
        for offset in (padding, 0):
            ahead = self._source.peek(offset + max(container.chunk.size, 12))[offset:]
            if _container_of(ahead):
                self._skip(offset)
                return b"", 0
            if len(ahead) >= container.chunk.size and container is not _AU:
                name, size = container.chunk_at(ahead, 0)
                is_short = size < _LONGEST_UNKNOWN_CHUNK
                if name in _LONG_CHUNKS or (is_short and _CHUNK_NAME.fullmatch(name)):
                    self._skip(offset + container.chunk.size)
                    return name, size
        return None

    def _next_file(self) -> int | None:
        header = peek_header(self._source)
        if not header or header.layout() != self._header.layout():
            self.flaw = "goes on in another format: used only its first part"
            return None
        self._header = header
        self._skip(len(header.data))
        return header.promised

    def _is_at_end(self) -> bool:
        """Whether all that is left is a tag, or padding."""
        ahead = self._source.peek(12)
        if not self._header.promised:
            return not ahead
        if len(ahead) < 8 or _TAGS.match(ahead):
            return True
        if any(ahead):
            return False
        rest = self._source.peek(_LONGEST_PADDING)
        return len(rest) < _LONGEST_PADDING and not any(rest)
