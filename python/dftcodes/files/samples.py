"""Audio files and raw sample files, a chunk at a time. Channels are interleaved."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from .._arrays import Array
from .stream_format import ENCODINGS, StreamFormat

CHUNK = 2**15
RAW_ENCODINGS = {".f32": "float32", ".cf32": "complex64", ".c64": "complex64"}
_CONTAINERS = {"aif": "AIFF", "oga": "OGG", "opus": "OGG"}


def _reason(error: Exception) -> str:
    reason = getattr(error, "error_string", None) or getattr(error, "strerror", None) or str(error)
    return reason.removeprefix("Error : ").rstrip(".")


class SampleReader:
    """`sample_rate` is for raw files, which do not say theirs."""

    def __init__(self, path: Path, sample_rate: int = 48000) -> None:
        self.path = path
        self.warning: str | None = None
        self._raw = RAW_ENCODINGS.get(path.suffix.lower())
        if path.exists() and not path.is_file():
            raise ValueError(f"cannot read {path}: it is not a regular file")
        try:
            path.open("rb").close()  # libsndfile would only say "System error"
            self._describe_raw(sample_rate) if self._raw else self._describe_audio()
        except OSError as error:
            raise OSError(f"cannot read {path}: {_reason(error)}") from error
        except (soundfile.SoundFileError, TypeError) as error:
            raise ValueError(
                f"cannot read {path} as audio ({_reason(error)}); a file of raw samples must end "
                f"in {' or '.join(RAW_ENCODINGS)}"
            ) from error

    def _describe_raw(self, sample_rate: int) -> None:
        channels = 2 if self._raw == "complex64" else 1
        self.format = StreamFormat(sample_rate, channels, str(self._raw))
        size = self.path.stat().st_size
        if size % (4 * channels):
            raise ValueError(
                f"{self.path} has {size} bytes, which is not whole {self._raw} samples"
            )
        self.length = size // 4

    def _describe_audio(self) -> None:
        with soundfile.SoundFile(bytes(self.path)) as audio:
            encoding = audio.subtype if audio.subtype in ENCODINGS else "FLOAT"
            self.format = StreamFormat(audio.samplerate, audio.channels, encoding)
            self.length = audio.frames * audio.channels
            promised = re.search(r"(?:data|SSND) *: (\d+) \(should be (\d+)", audio.extra_info)
        if self.length > 2**48:
            raise ValueError(f"cannot read {self.path}: its end is missing")
        # A recorder that streams writes the largest size, as it cannot know the real one.
        if promised and int(promised[2]) < int(promised[1]) < 2**31 - 2**16:
            self.warning = f"{self.path} is cut short: sending the part that is there"

    def chunks(self) -> Iterator[Array]:
        """Each is up to CHUNK samples, as many of every channel."""
        given = 0
        try:
            for chunk in self._read():
                given += len(chunk)
                yield chunk
        except soundfile.SoundFileError as error:
            raise ValueError(f"{self.path} is damaged or cut short: {_reason(error)}") from error
        if given < self.length:
            self.warning = f"{self.path} is cut short: sent the part that is there"
            self.length = given

    def _read(self) -> Iterator[Array]:
        if self._raw:
            with self.path.open("rb") as file:
                while data := file.read(4 * CHUNK):
                    yield np.frombuffer(data, "<f4")
        else:
            with soundfile.SoundFile(bytes(self.path)) as audio:
                while len(chunk := audio.read(CHUNK // audio.channels, "float32")):
                    yield chunk.ravel()


def container_for(path: Path) -> str | None:
    """The audio container that a name asks for, or None for raw samples."""
    extension = path.suffix.lower()
    if extension in RAW_ENCODINGS:
        return None
    container = _CONTAINERS.get(extension[1:], extension[1:].upper())
    if container == "RAW" or container not in soundfile.available_formats():
        raise ValueError(
            f"cannot tell a format from the name {path}: end it in .wav, .flac or .f32"
        )
    return container


class SampleWriter:
    """Keeps the stream's encoding if the container can hold it, and else takes a finer one."""

    def __init__(self, path: Path, stream: StreamFormat) -> None:
        self.length = 0
        self._channels = stream.channels
        self._incomplete: Array = np.zeros(0, np.float32)
        container = container_for(path)
        if container is None:
            self._file = path.open("wb")
            return
        choices = [stream.encoding, "FLOAT", "PCM_24", None]
        subtype = next(each for each in choices if soundfile.check_format(container, each))
        try:
            self._file = soundfile.SoundFile(
                bytes(path), "w", stream.sample_rate, stream.channels, subtype, format=container
            )
        except soundfile.SoundFileError as error:
            raise ValueError(
                f"{container} cannot hold {stream.channels} channels at {stream.sample_rate} Hz "
                f"({_reason(error)}): use .wav"
            ) from error

    def write(self, samples: Array) -> None:
        joined = np.concatenate([self._incomplete, samples]).astype("<f4")
        whole = len(joined) - len(joined) % self._channels
        self._incomplete = joined[whole:]
        self.length += len(samples)
        try:
            self._file.write(joined[:whole].reshape(-1, self._channels))
        except (soundfile.SoundFileError, AssertionError, OSError) as error:
            raise OSError("cannot write the output: is the disk full?") from error

    def close(self) -> None:
        self._file.close()
