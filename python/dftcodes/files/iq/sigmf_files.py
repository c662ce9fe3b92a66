"""Finds the two parts of a SigMF recording, side by side or in an archive."""

import re
import tarfile
import zipfile
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO, Any

from .byte_source import ByteSource
from .layout import Layout
from .sigmf_meta import MAX_BYTES, Metadata

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
_Members = dict[PurePosixPath, tuple[int, Callable[[], Any]]]
"""The size of each file in an archive, and how to open it."""


def is_pair(path: Path) -> bool:
    return path.suffix.lower() in (META, DATA)


def is_archive(path: Path) -> bool:
    return bool(re.search(r"\.sigmf(\.tar)?(\.(gz|xz|bz2|zip))?$", path.name.lower()))


def read_pair(path: Path, opened: ExitStack, warn: Callable[[str], None]) -> Layout:
    meta_path = _beside(path, META)
    with meta_path.open("rb") as file:
        meta = Metadata(file.read(MAX_BYTES), path)
    usual = _beside(path, DATA)
    data_path = path.with_name(
        _dataset_name(meta, usual.name, lambda name: path.with_name(name).exists(), warn)
    )
    layout = meta.layout("sigmf", opened.enter_context(closing(ByteSource.open(data_path))), warn)
    layout.other_paths = [each for each in (meta_path, data_path) if each != path]
    return layout


def read_archive(path: Path, opened: ExitStack, warn: Callable[[str], None]) -> Layout:
    try:
        return _read_members(path, _members(path, opened), warn)
    except RuntimeError as error:  # how zipfile refuses a password or a rare compression
        raise ValueError(f"cannot read {path}, so unpack it: {error}") from error


def _read_members(path: Path, members: _Members, warn: Callable[[str], None]) -> Layout:
    # macOS adds a hidden twin of each file.
    metas = [each for each in members if each.suffix == META and not each.name.startswith("._")]
    if len(metas) != 1:
        advice = f": unpack it, and name one of {', '.join(map(str, metas))}" if metas else ""
        raise ValueError(f"{path} must hold one {META} file, not {len(metas)}{advice}")
    meta = Metadata(members[metas[0]][1]().read(MAX_BYTES), path)
    datasets = [each for each in members if each.suffix == DATA]
    usual = datasets[0] if len(datasets) == 1 else metas[0].with_suffix(DATA)
    name = _dataset_name(meta, usual.name, lambda name: usual.with_name(name) in members, warn)
    if usual.with_name(name) not in members:
        raise ValueError(f"{path} lacks its samples, {name}")
    size, open_member = members[usual.with_name(name)]
    member: IO[bytes] = open_member()
    return meta.layout("sigmf-archive", ByteSource(member, str(path), size, None), warn)


def _beside(path: Path, suffix: str) -> Path:
    if path.suffix.lower() == suffix:
        return path
    upper = path.with_suffix(suffix.upper())
    return upper if path.suffix.isupper() and upper.exists() else path.with_suffix(suffix)


def _dataset_name(
    meta: Metadata, usual: str, exists: Callable[[str], bool], warn: Callable[[str], None]
) -> str:
    # The specification allows only a file in the same folder.
    named = PureWindowsPath(meta.dataset).name
    if named and exists(named):
        return named
    if named and not exists(usual):
        raise ValueError(f"core:dataset in {meta.name} names {named}, which is not beside it")
    if named:
        warn(f"core:dataset names {named}, which is missing, so {usual} was read")
    if meta.is_alone and not exists(usual):
        raise ValueError(f"{meta.name} comes without samples: it says core:metadata_only")
    return usual


def _members(path: Path, opened: ExitStack) -> _Members:
    file = opened.enter_context(path.open("rb"))
    if not file.seekable():
        raise ValueError(f"{path} is a pipe, and a SigMF archive must be a file")
    if file.peek(4).startswith(b"PK\x03\x04"):
        zipped = opened.enter_context(zipfile.ZipFile(file))
        return {
            PurePosixPath(each.filename): (each.file_size, partial(zipped.open, each))
            for each in zipped.infolist()
        }
    archive = opened.enter_context(tarfile.open(fileobj=file))  # noqa: SIM115
    return {
        PurePosixPath(each.name): (each.size, partial(archive.extractfile, each))
        for each in archive
        if each.isfile()
    }
