"""Reads any recording as complex samples, from a file or a pipe."""

import hashlib
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from ..._arrays import Array
from . import file_meta, raw, sigmf_files, wav
from .byte_source import DAMAGED_ARCHIVE, ByteSource
from .layout import Layout, Span

_CHUNK = 2**16
_MAX_CHANNELS = 1024


class IqReader:
    """`rate`, `symbol_rate` and `offset` are None unless the recording says them.

    container: "raw", "wav", "file-meta", "sigmf" or "sigmf-archive".
    data_path: the file that holds the samples as they are; None for an archive or a pipe.
    spans: where they lie in it, with `channels` signals interleaved; empty for a pipe.
    length: in samples; 0 for a pipe.
    warnings: complete once `chunks` has ended.
    """

    def __init__(
        self, path: Path, raw_format: str | None = None, channel: int | None = None
    ) -> None:
        self.warnings: list[str] = []
        self._path, opened = path, ExitStack()
        weakref.finalize(self, opened.close)
        with self._failures_named():
            self._layout = layout = self._read_layout(raw_format, opened)
            self._source, size = layout.source, layout.source.size
            self.spans = [] if size is None else [self._within(each, size) for each in layout.spans]
        self.paths = [path, *layout.other_paths]
        self.container, self.sample_type = layout.container, layout.sample_type
        self.data_path, self.is_pipe = layout.source.path, size is None
        self.rate, self.symbol_rate, self.offset = layout.rate, layout.symbol_rate, layout.offset
        self.channels, self._channel = layout.channels, self._checked_channel(channel)
        self._stride = self.channels * self.sample_type.size
        self.length = sum(span.size or 0 for span in self.spans) // self._stride
        if raw_format and raw.DATATYPES[raw_format] != self.sample_type.name:
            self._warn(f"--iq-format is unused, as the recording says {self.sample_type.name}")

    def chunks(self) -> Iterator[Array]:
        """A pipe's samples come as they arrive, and only once."""
        rest = b""
        with self._failures_named():
            for data in self._sample_bytes():
                data = rest + data
                whole = len(data) - len(data) % self._stride
                rest = data[whole:]
                if whole:
                    yield self.sample_type.decode(data[:whole])[self._channel :: self.channels]
        if rest:
            self._warn(
                f"{self._source.name} ends within a sample of {self.sample_type.name}, "
                "which was left out"
            )

    def _read_layout(self, raw_format: str | None, opened: ExitStack) -> Layout:
        path = self._path
        if sigmf_files.is_pair(path):
            return sigmf_files.read_pair(path, opened, self._warn)
        if sigmf_files.is_archive(path):
            return sigmf_files.read_archive(path, opened, self._warn)
        if path.suffix.lower() == ".sigmf-collection":
            raise ValueError(f"{path} lists several recordings: name the .sigmf-meta file of one")
        samples, headers = file_meta.detached_pair(path) or (path, None)
        source = opened.enter_context(closing(ByteSource.open(samples)))
        if wav.is_wav(source):
            return wav.read_layout(source, self._warn)
        if is_inline := file_meta.is_file_meta(source):
            headers = None
        if is_inline or headers:
            layout = file_meta.read_layout(source, headers, raw_format, self._warn)
            layout.other_paths = [each for each in (samples, headers) if each and each != path]
            return layout
        return raw.read_layout(source, path, raw_format)

    def _within(self, span: Span, file_size: int) -> Span:
        there = max(file_size - span.start, 0)
        if span.size is not None and span.size > there:
            self._warn(f"{self._source.name} is shorter than it says: it may have been cut off")
        return Span(span.start, there if span.size is None else min(span.size, there))

    def _checked_channel(self, channel: int | None) -> int:
        count = self._layout.channels
        if count > _MAX_CHANNELS:
            raise ValueError(f"{self._path} has {count} channels, and at most {_MAX_CHANNELS} fit")
        if channel is None and count > 1:
            raise ValueError(
                f"{self._path} has several channels: give rx --iq-channel 0 to {count - 1}"
            )
        if not 0 <= (channel or 0) < count:
            raise ValueError(f"the channels of {self._path} are 0 to {count - 1}, not {channel}")
        return channel or 0

    def _sample_bytes(self) -> Iterator[bytes]:
        source, most = self._source, _CHUNK * self.sample_type.size
        is_all_samples = self.spans == [Span(0, source.size)]
        digest = hashlib.sha512() if self._layout.sha512 and is_all_samples else None
        for start, size in self._layout.spans if self.is_pipe else self.spans:
            source.move_to(start)
            while size != 0 and (data := source.read(min(size or most, most))):
                size = size and size - len(data)
                if digest:
                    digest.update(data)
                yield data
        if digest and digest.hexdigest() != self._layout.sha512:
            self._warn(f"{source.name} does not match its core:sha512: it was changed or damaged")

    def _warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    @contextmanager
    def _failures_named(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = error.strerror or error
            raise OSError(f"cannot read {error.filename or self._path}: {cause}") from error
        except DAMAGED_ARCHIVE as error:
            raise ValueError(f"{self._path} is not a whole SigMF archive") from error
