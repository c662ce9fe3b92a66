"""The two ways in which bytes become samples: as they come, or through libsndfile."""

import mmap
import os
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

import numpy as np
import soundfile

from .._arrays import Array
from .audio_header import CUT_SHORT, Header, SampleBytes
from .joined_streams import Part, parts_of
from .pcm import Pcm
from .pipes import PipeReader
from .stream_format import ENCODINGS, StreamFormat

CHUNK = 2**15
COPIED_BYTES = 2**20
_UNKNOWN_LENGTH = 2**48


class Decoder:
    format: StreamFormat
    length = 0
    """As far as it can be told beforehand."""
    flaw: str | None = None
    """What was amiss, in words that follow the file's name."""

    def chunks(self) -> Iterator[Array]:
        raise NotImplementedError


class PlainDecoder(Decoder):
    """Raw samples, or uncompressed ones behind a header. A pipe can be read only once."""

    def __init__(
        self, source: Path | PipeReader, stream: StreamFormat, pcm: Pcm, header: Header | None
    ) -> None:
        self._source, self.format, self._pcm, self._header = source, stream, pcm, header
        if isinstance(source, Path):
            size = source.stat().st_size - (len(header.data) if header else 0)
            if header and 0 < header.promised <= size < header.promised + COPIED_BYTES:
                size = header.promised
            self.length = size // (pcm.width * stream.channels) * stream.channels

    def chunks(self) -> Iterator[Array]:
        source = PipeReader(self._source) if isinstance(self._source, Path) else self._source
        piece = CHUNK // self.format.channels * self.format.channels * self._pcm.width
        with closing(source):
            if self._header:
                yield from self._decoded(pieces := SampleBytes(source, self._header, piece))
                self.flaw = pieces.flaw or self.flaw
            else:
                yield from self._decoded(iter(lambda: source.read(piece), b""))

    def _decoded(self, pieces: Iterable[bytes]) -> Iterator[Array]:
        rest = b""
        for piece in pieces:
            data = rest + piece
            whole = len(data) - len(data) % (self._pcm.width * self.format.channels)
            rest = data[whole:]
            if whole:
                yield self._pcm.decode(data[:whole])
        is_padding = self._header and rest == b"\0"
        if rest and not is_padding:
            self.flaw = CUT_SHORT


class _ForwardOnly(soundfile.SoundFile):
    """soundfile would seek after each read, which loses an MP3's bit reservoir."""

    def __init__(self, file: IO[bytes]) -> None:
        os.lseek(file.fileno(), 0, os.SEEK_SET)
        super().__init__(os.dup(file.fileno()))

    def seekable(self) -> bool:
        return False


class LibraryDecoder(Decoder):
    def __init__(self, path: Path, header: Header | None) -> None:
        self._path = path
        if header:
            self._parts = [self._mended(header)]
        else:
            with path.open("rb") as whole, soundfile.SoundFile(bytes(path)) as audio:
                data = mmap.mmap(whole.fileno(), 0, access=mmap.ACCESS_READ)
                self._parts = parts_of(data, audio.format)
        with self._opened(self._parts[0]) as file, _ForwardOnly(file) as audio:
            encoding = audio.subtype if audio.subtype in ENCODINGS else "FLOAT"
            self.format = StreamFormat(audio.samplerate, audio.channels, encoding)
            if len(self._parts) == 1:
                self.length = _promised_frames(audio, self._parts[0]) * audio.channels

    def _mended(self, header: Header) -> Part:
        """With the length that the samples really have."""
        whole = Part(0, self._path.stat().st_size)
        with closing(PipeReader(self._path)) as source:
            size = sum(map(len, pieces := SampleBytes(source, header, COPIED_BYTES)))
        self.flaw, start = pieces.flaw, len(header.data)
        if size == header.promised:
            return whole
        return Part(start, start + size, header.promising(size))

    @contextmanager
    def _opened(self, part: Part) -> Iterator[IO[bytes]]:
        with self._path.open("rb") as whole:
            if not part.prefix and len(self._parts) == 1:
                yield whole
                return
            with TemporaryFile() as copy:
                copy.write(part.prefix)
                whole.seek(part.start)
                for start in range(part.start, part.end, COPIED_BYTES):
                    copy.write(whole.read(min(COPIED_BYTES, part.end - start)))
                copy.flush()
                yield copy

    def chunks(self) -> Iterator[Array]:
        for part in self._parts:
            with self._opened(part) as file:
                try:
                    audio = _ForwardOnly(file)
                except soundfile.SoundFileError:
                    self.flaw = "has a part that cannot be read: used the rest"
                    continue
                with audio:
                    rate, channels = audio.samplerate, audio.channels
                    if (rate, channels) != (self.format.sample_rate, self.format.channels):
                        self.flaw = (
                            f"goes on with {channels} channels at {rate} Hz: "
                            "used only what comes before"
                        )
                        return
                    yield from self._decoded(audio, file, part)

    def _decoded(self, audio: soundfile.SoundFile, file: IO[bytes], part: Part) -> Iterator[Array]:
        audio.read(part.prefix_samples, "float32")
        given = 0
        while True:
            buffer = np.full((CHUNK // audio.channels, audio.channels), np.nan, np.float32)
            try:
                chunk = audio.read(out=buffer)
            except soundfile.SoundFileError:
                if os.lseek(file.fileno(), 0, os.SEEK_CUR) < os.fstat(file.fileno()).st_size:
                    raise
                self.flaw = "is cut short or damaged near its end: used the part before that"
                yield buffer[~np.isnan(buffer[:, 0])].ravel()
                return
            if not len(chunk):
                break
            given += len(chunk)
            yield chunk.ravel()
        is_unended = audio.format == "OGG" and audio.frames > _UNKNOWN_LENGTH
        if part.is_unfinished or is_unended:
            self.flaw = CUT_SHORT
        elif given < _promised_frames(audio, part):
            self.flaw = "is cut short or damaged: used what could be read"


def _promised_frames(audio: soundfile.SoundFile, part: Part) -> int:
    """Zero if it is unknown, or a guess."""
    return 0 if part.prefix_samples or audio.frames > _UNKNOWN_LENGTH else audio.frames
