"""Tells what kind of recording an input is, and what an output's name asks for."""

import re
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
import soundfile

from .._arrays import Array
from ..files.audio_header import peek_header
from ..files.iq import IqReader, IqWriter, file_meta, raw
from ..files.iq.byte_source import ByteSource
from ..files.iq.sigmf_files import is_archive, is_pair
from ..files.outputs import Outputs
from ..files.pcm import Pcm
from ..files.samples import SampleWriter, container_for
from ..files.stream_format import ENCODINGS, StreamFormat
from .iq import IqFile, SigmfArchive, SigmfPair
from .recording import InputSettings, Recording, Writer
from .sounds import EncodedSound, PlainSound
from .uncompressed import PIECE_BYTES, Coding, Tap, Uncompressed, runs_in

REAL_FORMATS = {"f32": "FLOAT", "s16": "PCM_16"}
# What is worth saving from a pipe until it ends, as libsndfile must seek in it.
_ENCODED = re.compile(rb"RIFF|riff|FORM|caff|\.snd|fLaC|OggS|ID3|\xff[\xe2-\xfd][\x10-\xeb]")


def open_recording(settings: InputSettings, pipe: Tap | None, opened: ExitStack) -> Recording:
    """`pipe` is the input, if that is one."""
    path = settings.path
    if is_pair(path) or is_archive(path):
        return _iq_file(settings, opened)
    if path.exists() and not (pipe or path.is_file()):
        raise ValueError(f"cannot read {path}: it is neither a regular file nor a pipe")
    tap = pipe or opened.enter_context(closing(Tap(path)))
    if not (start := tap.peek(12)):
        raise ValueError(f"{tap.name} is empty")

    real_format = settings.sample_format or ("" if settings.iq_format else path.suffix.lower()[1:])
    recording: Recording
    if (header := peek_header(tap)) and (layout := header.layout()):
        recording = PlainSound(tap, header, layout, path, opened)
        width = layout[1].width
    elif real_format in REAL_FORMATS:
        coding = Coding.of(Pcm(REAL_FORMATS[real_format]))
        pieces = iter(lambda: tap.read(PIECE_BYTES), b"")
        recording, width = Uncompressed(tap, tap.runs(pieces), coding, [path], opened), coding.width
        recording.format, recording.channels = real_format, settings.channels or 1
    elif _is_iq(settings, source := ByteSource(tap, tap.name, None, None)):
        return _iq_pipe(settings, tap, source, opened) if pipe else _iq_file(settings, opened)
    elif _ENCODED.match(start) if pipe else _is_sound(path):
        return EncodedSound(_saved(tap, opened) if pipe else path, path, opened)
    else:
        raise ValueError(
            f"cannot tell the format of {tap.name}: for raw samples give --iq-format "
            "(cu8 for rtl_sdr, cs8 for hackrf_transfer) or --sample-format"
        )
    if not pipe:
        recording.length = path.stat().st_size // (width * recording.channels)
    return recording


def _iq_format(path: Path) -> str | None:
    with suppress(ValueError):
        return raw.sample_type_for(path, "cf32" if path.suffix.lower() == ".c64" else None).name
    return None


def _is_iq(settings: InputSettings, source: ByteSource) -> bool:
    path = settings.path
    return bool(
        settings.iq_format
        or _iq_format(path)
        or path.name.lower().endswith("_fc.raw")  # from gqrx
        or file_meta.is_file_meta(source)
        or file_meta.detached_pair(path)
    )


def _is_sound(path: Path) -> bool:
    with suppress(soundfile.SoundFileError, TypeError):
        return bool(soundfile.info(bytes(path)))
    return False


def _raw_format(settings: InputSettings) -> str | None:
    return settings.iq_format or ("cf32" if settings.path.suffix.lower() == ".c64" else None)


def _iq_file(settings: InputSettings, opened: ExitStack) -> Recording:
    reader = IqReader(settings.path, _raw_format(settings), channel=0)
    if not reader.data_path:
        return SigmfArchive(reader, opened)
    return (SigmfPair if is_pair(settings.path) else IqFile)(reader, reader.data_path, opened)


def _iq_pipe(settings: InputSettings, tap: Tap, source: ByteSource, opened: ExitStack) -> Recording:
    warnings: list[str] = []
    if file_meta.is_file_meta(source):
        layout = file_meta.read_layout(source, None, settings.iq_format, warnings.append)
    else:
        layout = raw.read_layout(source, settings.path, _raw_format(settings))
    runs, coding = runs_in(source, layout.spans), Coding.of(layout.sample_type)
    recording = Uncompressed(tap, runs, coding, [settings.path], opened)
    recording.format = layout.sample_type.name if layout.container == "raw" else layout.container
    recording.channels, recording.rate = 2, layout.rate
    recording.is_iq, recording.warnings = True, warnings
    return recording


def _saved(tap: Tap, opened: ExitStack) -> Path:
    file = opened.enter_context(NamedTemporaryFile())  # noqa: SIM115
    while tap.read(PIECE_BYTES) or tap.position > file.tell():
        file.write(tap.pass_on(tap.position))
    file.flush()
    if not _is_sound(Path(file.name)):
        raise ValueError(f"cannot read {tap.name} as audio: it is damaged or cut short")
    return Path(file.name)


def _format_named(path: Path) -> str | None:
    suffix = path.suffix.lower()[1:]
    if is_pair(path) or is_archive(path):
        return "sigmf"
    if suffix in REAL_FORMATS:
        return suffix
    with suppress(ValueError):
        container = _iq_format(path) or container_for(Path(f"name.{suffix}"))
        return {"opus": "OPUS", "rf64": "WAV"}.get(suffix, container)
    return None


def open_writer(recording: Recording, path: Path, outputs: Outputs) -> Writer:
    """Of the input's own format, unless the name promises another."""
    named = _format_named(path)
    is_named_alike = path.suffix.lower() == recording.paths[0].suffix.lower()
    if named in (None, recording.format) or is_named_alike:
        return recording.copy(path, outputs)
    if named == "sigmf":
        raise ValueError(f"the input is not SigMF, so {path} cannot be: end it as the input ends")
    return _Conversion(recording, path, outputs)


class _Conversion:
    def __init__(self, recording: Recording, path: Path, outputs: Outputs) -> None:
        self._warnings = recording.warnings
        self._writer: IqWriter | SampleWriter
        if _iq_format(path):
            if recording.channels != 2:
                raise ValueError(f"{path} needs I and Q, not {recording.channels} channels")
            self._writer = IqWriter(path, _raw_format(InputSettings(path)), outputs)
        elif not recording.rate and container_for(path):
            raise ValueError(f"the input does not say its rate, and {path} needs one: give --rate")
        else:
            encoding = recording.encoding if recording.encoding in ENCODINGS else "FLOAT"
            stream = StreamFormat(round(recording.rate or 1), recording.channels, encoding)
            self._writer = SampleWriter(outputs.reserve(path), stream)
        self._warnings.append(
            f"{path} is of another format, so it gets none of the input's metadata"
        )

    def write(self, before: Array, after: Array) -> None:
        is_iq = isinstance(self._writer, IqWriter)
        self._writer.write(after.ravel().view(np.complex64) if is_iq else after.ravel())

    def finish(self) -> None:
        if isinstance(self._writer, IqWriter):
            self._writer.close(rate=0, symbol_rate=0, offset=0)  # a raw file records none
        else:
            self._writer.close()
            self._warnings += filter(None, [self._writer.warning])
