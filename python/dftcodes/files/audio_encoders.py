"""The ways in which samples become bytes: raw, WAV, and the rest through libsndfile."""

import struct
from contextlib import closing
from pathlib import Path
from tempfile import NamedTemporaryFile

import soundfile

from .._arrays import Array
from .pcm import FLOATS, Pcm
from .pipes import PipeWriter, is_pipe
from .stream_format import StreamFormat

# The largest size that a WAV can give. In a stream and in RF64 it stands for "not here".
_NO_SIZE = 2**32 - 1
_LONGEST_WAV = _NO_SIZE - 1
_WAV_TAGS = {"FLOAT": 3, "DOUBLE": 3, "ALAW": 6, "ULAW": 7}
_WAV_PCM = 1
# The Vorbis encoder puts what it is given on the stack.
_FRAMES_AT_ONCE = 2**14


class RawEncoder:
    def __init__(self, path: Path, encoding: str) -> None:
        self.encoding, self._pcm, self._size = encoding, Pcm(encoding), 0
        self._file = PipeWriter(path) if is_pipe(path) else path.open("wb")

    def write(self, frames: Array) -> None:
        self._file.write(self._pcm.encode(frames.ravel()))
        self._size += frames.size * self._pcm.width

    def close(self) -> str | None:
        """Returns what the format could not hold."""
        self._file.close()
        return None


class WavEncoder(RawEncoder):
    """A pipe gets no lengths, and a file that passes 4 GB becomes RF64."""

    def __init__(self, path: Path, stream: StreamFormat, encoding: str) -> None:
        super().__init__(path, encoding)
        self._stream = stream
        self._file.write(self._header(None))

    def close(self) -> str | None:
        if not isinstance(self._file, PipeWriter):
            self._file.write(bytes(self._size % 2))
            self._file.seek(0)
            self._file.write(self._header(self._size))
        return super().close()

    def _header(self, size: int | None) -> bytes:
        rate, channels, width = self._stream.sample_rate, self._stream.channels, self._pcm.width
        tag, frame = _WAV_TAGS.get(self.encoding, _WAV_PCM), channels * width
        frames, per_second = (size or 0) // frame, min(rate * frame, _NO_SIZE)
        layout = struct.pack("<HHIIHH", tag, channels, rate, per_second, frame, 8 * width)
        chunks = _chunk(b"fmt ", layout if tag == _WAV_PCM else layout + bytes(2))
        if not isinstance(self._file, PipeWriter):
            chunks = _chunk(b"JUNK", bytes(28)) + chunks  # room for RF64's sizes
            if tag != _WAV_PCM:
                chunks += _chunk(b"fact", struct.pack("<I", min(frames, _NO_SIZE)))
        magic, sizes = b"RIFF", (_NO_SIZE, _NO_SIZE)
        if size is not None:
            total = 4 + len(chunks) + 8 + size + size % 2
            if total <= _LONGEST_WAV:
                sizes = total, size
            else:
                long_sizes = _chunk(b"ds64", struct.pack("<QQQI", total, size, frames, 0))
                magic, chunks = b"RF64", long_sizes + chunks[len(long_sizes) :]
        start = struct.pack("<4sI4s", magic, sizes[0], b"WAVE")
        return start + chunks + struct.pack("<4sI", b"data", sizes[1])


def _chunk(name: bytes, body: bytes) -> bytes:
    return struct.pack("<4sI", name, len(body)) + body


class LibraryEncoder:
    """libsndfile goes back to finish a header, so a pipe gets the file once it is whole."""

    def __init__(self, path: Path, stream: StreamFormat, container: str, encoding: str) -> None:
        self.encoding, self._stream, self._frames = encoding, stream, 0
        self._path = self._destination = path
        if is_pipe(path):
            self._scratch = NamedTemporaryFile(suffix=path.suffix)  # noqa: SIM115
            self._path = Path(self._scratch.name)
        self._file = soundfile.SoundFile(
            bytes(self._path), "w", stream.sample_rate, stream.channels, encoding, format=container
        )

    def write(self, frames: Array) -> None:
        if self.encoding not in FLOATS:
            frames = frames.clip(-1, 1)
        for start in range(0, len(frames), _FRAMES_AT_ONCE):
            self._file.write(frames[start : start + _FRAMES_AT_ONCE])
        self._frames += len(frames)

    def close(self) -> str | None:
        self._file.close()
        lost = self._lost()
        if self._destination != self._path:
            with self._scratch as whole, closing(PipeWriter(self._destination)) as pipe:
                while data := whole.read(2**20):
                    pipe.write(data)
        return lost

    def _lost(self) -> str | None:
        """Some containers round the rate or wrap the length, and libsndfile does not say."""
        try:
            with soundfile.SoundFile(bytes(self._path)) as stored:
                rate, frames = stored.samplerate, stored.frames
        except soundfile.SoundFileError:
            return f"a length of {self._frames} samples"
        if rate != self._stream.sample_rate:
            return f"a rate of {self._stream.sample_rate} Hz, and says {rate}"
        return f"a length of {self._frames} samples" if frames < self._frames else None
