"""Sound files: uncompressed ones are patched, and the rest encoded anew."""

import re
import shutil
import struct
from collections.abc import Iterator
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
import soundfile

from .._arrays import Array
from ..files.audio_header import Header, SampleBytes
from ..files.outputs import Outputs
from ..files.pcm import Pcm
from ..files.pipes import PipeWriter
from ..files.samples import SampleReader
from ..files.stream_format import StreamFormat
from . import tags
from .recording import Recording, Writer
from .uncompressed import PIECE_BYTES, Coding, Tap, Uncompressed

_RECEIVER_CHUNKS = re.compile(rb"(?s)(auxi|kiwi)..\0\0")
_LOSSLESS = re.compile(r"PCM|FLOAT|DOUBLE|[UA]LAW|ALAC|DWVW|DPCM")
# The Vorbis encoder puts what it is given on the stack.
_FRAMES_AT_ONCE = 2**14


class PlainSound(Uncompressed):
    def __init__(
        self,
        tap: Tap,
        header: Header,
        layout: tuple[StreamFormat, Pcm],
        path: Path,
        opened: ExitStack,
    ) -> None:
        stream, pcm = layout
        self._header, self._pieces = header, SampleBytes(tap, header, PIECE_BYTES)
        super().__init__(tap, tap.runs(self._pieces), Coding.of(pcm), [path], opened)
        container = soundfile.info(BytesIO(header.promising(64) + bytes(64))).format
        self.format = "WAV" if container in ("WAVEX", "RF64") else container
        self.channels, self.rate, self.encoding = stream.channels, stream.sample_rate, pcm.encoding
        if found := _RECEIVER_CHUNKS.search(header.data):
            self.receiver_chunk = found[1].decode()
        self._sample_bytes = self._file_bytes = 0

    def frames(self) -> Iterator[Array]:
        yield from super().frames()
        if self._pieces.flaw and not self._tap.is_stopped:
            self.warnings.append(f"{self._tap.name} {self._pieces.flaw}")

    def write(self, before: Array, after: Array) -> None:
        super().write(before, after)
        self._sample_bytes += before.size * self._coding.width

    def finish(self) -> None:
        super().finish()
        if not self._file_bytes:
            self._emit(self._tap.pass_on(len(self._header.data)))
        after_samples = self._file_bytes - len(self._header.data) - self._sample_bytes
        is_only_samples = after_samples < self.channels * self._coding.width
        if is_only_samples and self._sample_bytes != self._header.promised:
            self._correct_lengths()

    def _emit(self, data: bytearray) -> None:
        super()._emit(data)
        self._file_bytes += len(data)

    def _correct_lengths(self) -> None:
        """A stream's header has none, and many programs would read the file as empty."""
        if not self._output or isinstance(self._output, PipeWriter):
            return
        header = bytearray(self._header.promising(self._sample_bytes))
        if code := {b"RIFF": "<I", b"RIFX": ">I", b"FORM": ">I"}.get(bytes(header[:4])):
            struct.pack_into(code, header, 4, min(self._file_bytes - 8, 2**32 - 1))
        self._output.seek(0)
        self._output.write(header)


class EncodedSound(Recording):
    """`file` holds what `name` stands for, which may have been a pipe."""

    def __init__(self, file: Path, name: Path, opened: ExitStack) -> None:
        super().__init__([name], opened)
        self._file, self._reader = file, SampleReader(file)
        with soundfile.SoundFile(bytes(file)) as audio:
            self._container, self._subtype, self._endian = audio.format, audio.subtype, audio.endian
            self._tags = audio.copy_metadata()
        self.format = "OPUS" if self._subtype == "OPUS" else self._container
        self.channels, self.rate = self._reader.format.channels, self._reader.format.sample_rate
        self.length = self._reader.length // self.channels or None
        self.encoding = self._reader.format.encoding

    def frames(self) -> Iterator[Array]:
        yield from (chunk.reshape(-1, self.channels) for chunk in self._reader.chunks())
        self.warnings += filter(None, [self._reader.warning])

    def copy(self, path: Path, outputs: Outputs) -> Writer:
        self._output = self._create(path, outputs)
        # libsndfile goes back to finish a header, so it cannot write to a pipe.
        self._encoded = self._opened.enter_context(NamedTemporaryFile())  # noqa: SIM115
        layout = self._reader.format.sample_rate, self.channels, self._subtype, self._endian
        try:
            encoder = soundfile.SoundFile(self._encoded.name, "w", *layout, self._container)
        except (soundfile.SoundFileError, ValueError) as error:
            raise ValueError(f"cannot encode {self._subtype}: end the output in .wav") from error
        self._encoder = self._opened.enter_context(encoder)
        if self._container not in tags.JOINS:
            self._copy_common_tags()
        if not _LOSSLESS.match(self._subtype):
            self.warnings.append(
                f"{self._subtype} is lossy, and encoding it again changes every sample: "
                "end the output in .flac or .wav to avoid that"
            )
        if self._subtype in ("ALAC_32", "PCM_32", "DOUBLE"):
            self.warnings.append(f"{self._subtype} in {self._container} keeps only 24 bits")
        return self

    def write(self, before: Array, after: Array) -> None:
        if self._subtype not in ("FLOAT", "DOUBLE"):
            after = after.clip(-1, 1)
        if bits := re.fullmatch(r"(?:PCM|ALAC|DWVW|DPCM)_[SU]?(\d+)", self._subtype):
            steps = 2.0 ** (int(bits[1]) - 1)  # libsndfile would round some of these down
            after = np.rint(after * steps) / steps
        try:
            for start in range(0, len(after), _FRAMES_AT_ONCE):
                self._encoder.write(after[start : start + _FRAMES_AT_ONCE])
        except (soundfile.SoundFileError, AssertionError) as error:
            raise OSError(f"cannot write {self._encoded.name}: is the disk full?") from error

    def finish(self) -> None:
        self._encoder.close()
        with self._file.open("rb") as original:
            if join := tags.JOINS.get(self._container):
                join(original, self._encoded, self._output)
            else:
                shutil.copyfileobj(self._encoded, self._output)

    def _copy_common_tags(self) -> None:
        for name, text in self._tags.items():
            try:
                setattr(self._encoder, name, text)
            except soundfile.SoundFileError:
                self.warnings.append(f"the tag {name} could not be written")
