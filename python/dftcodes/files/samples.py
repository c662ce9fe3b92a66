"""Audio and raw samples, in files and pipes, a chunk at a time. Channels are interleaved."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
import soundfile

from .._arrays import Array
from .audio_decoders import CHUNK, COPIED_BYTES, Decoder, LibraryDecoder, PlainDecoder
from .audio_encoders import LibraryEncoder, RawEncoder, WavEncoder
from .audio_header import peek_header
from .pcm import FLOATS, INTEGERS, Pcm
from .pipes import PipeReader, input_name, is_pipe
from .stream_format import StreamFormat

__all__ = ["CHUNK", "RAW_ENCODINGS", "RAW_FORMATS", "SampleReader", "SampleWriter", "container_for"]

RAW_ENCODINGS = {".f32": "float32", ".cf32": "complex64", ".c64": "complex64", ".s16": "PCM_16"}
RAW_FORMATS = [suffix[1:] for suffix in RAW_ENCODINGS]
_CONTAINERS = {"aif": "AIFF", "aifc": "AIFF", "oga": "OGG", "opus": "OGG", "wave": "WAV"}
_NOT_RAW = re.compile(rb"(RIFF|RF64)....WAVE|\x93NUMPY|fLaC[\0\x80]\0\0|OggS\0\x02", re.DOTALL)
# What can be told from its first bytes to be worth waiting for, as a pipe may never end.
_AUDIO = re.compile(
    rb"RIFF|RIFX|RF64|riff|FORM|caff|\.snd|fLaC|OggS|ID3|NIST|Creative|\xff[\xe2-\xfd][\x10-\xeb]"
)
# aplay takes these in place of the encodings that it lacks, and they hold the same values.
_PLAYABLE = {"DOUBLE": "FLOAT", "ULAW": "PCM_16", "ALAW": "PCM_16"}
# A signal whose peak is fewer steps than this has lost more to rounding than a link would take.
_FEWEST_STEPS = 2**7


def _reason(error: Exception) -> str:
    reason = getattr(error, "error_string", None) or getattr(error, "strerror", None) or str(error)
    return reason.removeprefix("Error : ").rstrip(".")


def _raw_encoding(path: Path, raw_format: str | None) -> str | None:
    return RAW_ENCODINGS.get(f".{raw_format}" if raw_format else path.suffix.lower())


def _stored_as(raw_encoding: str) -> str:
    return raw_encoding if raw_encoding in INTEGERS else "FLOAT"


class SampleReader:
    """`sample_rate` and `channels` are for raw samples, which do not say theirs.

    `raw_format` is one of RAW_FORMATS, in place of the name's ending. Uncompressed samples are
    given as they come through a pipe, unless they must be `rereadable`.
    """

    def __init__(
        self,
        path: Path,
        sample_rate: int = 48000,
        channels: int = 1,
        raw_format: str | None = None,
        rereadable: bool = False,
    ) -> None:
        self.path, self._name = path, input_name(path)
        if path.exists() and not (path.is_file() or is_pipe(path)):
            raise ValueError(f"cannot read {path}: it is neither a regular file nor a pipe")
        raw = _raw_encoding(path, raw_format)
        stream = raw and StreamFormat(sample_rate, 2 if raw == "complex64" else channels, raw)
        try:
            self._decoder = self._open(PipeReader(path), stream or None, rereadable)
        except soundfile.SoundFileError as error:
            raise self._not_audio(_reason(error)) from error
        self.format = self._decoder.format
        self.length = self._decoder.length
        """Exact once all has been read. Until then it is 0 for a stream that does not say."""

    @property
    def warning(self) -> str | None:
        """Complete once all has been read."""
        return self._decoder.flaw and f"{self._name} {self._decoder.flaw}"

    def chunks(self) -> Iterator[Array]:
        """Each is up to CHUNK samples, as many of every channel."""
        given = 0
        try:
            for chunk in filter(len, self._decoder.chunks()):
                given += len(chunk)
                yield chunk
        except soundfile.SoundFileError as error:
            seconds = given / self.format.channels / self.format.sample_rate
            raise ValueError(
                f"{self._name} is damaged after {seconds:.1f} s: {_reason(error)}"
            ) from error
        self.length = given

    def _open(self, source: PipeReader, raw: StreamFormat | None, rereadable: bool) -> Decoder:
        start, piped = source.peek(12), is_pipe(self.path)
        header = None if raw else peek_header(source)
        layout = (raw, Pcm(_stored_as(raw.encoding))) if raw else header and header.layout()
        problem = self._problem_with(start, bool(raw), piped)
        if piped and layout and not (rereadable or problem):
            return PlainDecoder(source, *layout, header)
        with closing(source):
            if problem:
                raise problem
            file = self._saved(source) if piped else self.path
        if not layout:
            return LibraryDecoder(file, header)
        if raw and (size := file.stat().st_size) % (layout[1].width * raw.channels) and not piped:
            raise ValueError(f"{file} has {size} bytes, which is not whole {raw.encoding} samples")
        return PlainDecoder(file, *layout, header)

    def _problem_with(self, start: bytes, is_raw: bool, piped: bool) -> ValueError | None:
        if is_raw and _NOT_RAW.match(start):
            return ValueError(f"{self._name} begins with a header, so it is not raw samples")
        if not is_raw and not start:
            return ValueError(f"cannot read {self._name} as audio: it is empty")
        if not is_raw and piped and not _AUDIO.match(start):
            return self._not_audio("it has no known header")
        return None

    def _not_audio(self, reason: str) -> ValueError:
        return ValueError(
            f"cannot read {self._name} as audio ({reason}); raw samples need --sample-format, "
            f"or a name that ends in {' or '.join(RAW_ENCODINGS)}"
        )

    def _saved(self, source: PipeReader) -> Path:
        """In a file that lasts as long as this reader."""
        self._copy = NamedTemporaryFile(suffix=self.path.suffix)  # noqa: SIM115
        while data := source.read(COPIED_BYTES):
            self._copy.write(data)
        self._copy.flush()
        return Path(self._copy.name)


def container_for(path: Path, raw_format: str | None = None) -> str | None:
    """The audio container that a name asks for, or None for raw samples."""
    extension = path.suffix.lower()[1:]
    container = _CONTAINERS.get(extension, extension.upper())
    is_known = container != "RAW" and container in soundfile.available_formats()
    if raw_format and is_known:
        raise ValueError(f"--sample-format is for raw samples, and .{extension} is not raw")
    if _raw_encoding(path, raw_format):
        return None
    if is_known:
        return container
    if is_pipe(path):
        return "WAV"
    raise ValueError(f"cannot tell a format from the name {path}: end it in .wav, .flac or .f32")


def _encoder(
    path: Path, stream: StreamFormat, raw_format: str | None
) -> RawEncoder | LibraryEncoder:
    container = container_for(path, raw_format)
    if container is None:
        return RawEncoder(path, _stored_as(str(_raw_encoding(path, raw_format))))
    is_opus = path.suffix.lower() == ".opus"
    choices = [stream.encoding, "FLOAT", "PCM_24", soundfile.default_subtype(container)]
    encoding = next(each for each in choices if soundfile.check_format(container, each))
    if container == "WAV":
        playable = _PLAYABLE.get(encoding, encoding)
        return WavEncoder(path, stream, playable if is_pipe(path) else encoding)
    try:
        return LibraryEncoder(path, stream, container, "OPUS" if is_opus else encoding)
    except soundfile.SoundFileError as error:
        raise ValueError(
            f"{'Opus' if is_opus else container} cannot hold {stream.channels} channels at "
            f"{stream.sample_rate} Hz ({_reason(error)}): use .wav"
        ) from error


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except soundfile.SoundFileError as error:
        raise OSError(f"cannot write the output ({_reason(error)}): is the disk full?") from error
    except (AssertionError, OSError) as error:
        raise OSError("cannot write the output: is the disk full?") from error


class SampleWriter:
    """Keeps the stream's encoding if the container can hold it, and else takes a finer one.

    Once it is closed, `warning` says what the format could not hold.
    """

    def __init__(self, path: Path, stream: StreamFormat, raw_format: str | None = None) -> None:
        self.length = 0
        self.warning: str | None = None
        self._stream, self._encoder = stream, _encoder(path, stream, raw_format)
        self._incomplete: Array = np.zeros(0, np.float32)
        self._peak, self._clipped, self._undefined = 0.0, 0, 0

    def write(self, samples: Array) -> None:
        joined = np.concatenate([self._incomplete, samples]).astype(np.float32)
        whole = len(joined) - len(joined) % self._stream.channels
        joined, self._incomplete = joined[:whole], joined[whole:]
        self.length += len(samples)
        if self._encoder.encoding not in FLOATS:
            self._undefined += np.count_nonzero(np.isnan(joined))
            joined[np.isnan(joined)] = 0
            self._clipped += np.count_nonzero(abs(joined) > 1)
            self._peak = max(self._peak, float(abs(joined).max(initial=0)))
        with _writing():
            self._encoder.write(joined.reshape(-1, self._stream.channels))

    def close(self) -> None:
        if len(self._incomplete):
            self.write(np.zeros(self._stream.channels - len(self._incomplete)))
        with _writing():
            lost = self._encoder.close()
        self.warning = "; ".join(self._losses(lost)) or None

    def _losses(self, lost: str | None) -> Iterator[str]:
        encoding = self._encoder.encoding
        is_narrower = encoding != self._stream.encoding and self._stream.encoding not in _PLAYABLE
        remedy = ": .f32 holds any value"
        if self._clipped:
            yield (
                f"{self._clipped} samples of the output, up to {self._peak:.4g}, were clipped to "
                f"the full scale of {encoding}, which is 1{remedy}"
            )
        if self._undefined:
            yield f"{self._undefined} samples of the output are NaN, which {encoding} holds as 0"
        steps = self._peak * 2 ** (8 * INTEGERS.get(encoding, 2) - 1)
        if is_narrower and 0 < steps < _FEWEST_STEPS:
            yield f"the output's peak, {self._peak:.3g}, is too small for {encoding}{remedy}"
        if lost:
            yield f"the output's format cannot hold {lost}: use .wav"
