"""Bare samples, of which only the file's name can say anything."""

import re
from pathlib import Path

from ..pipes import DASH
from .byte_source import ByteSource
from .layout import Layout, Span
from .sample_type import SampleType

# As SigMF names them. hackrf_transfer writes cs8, and rtl_sdr cu8.
DATATYPES = {"cf32": "cf32_le", "cs16": "ci16_le", "cs8": "ci8", "cu8": "cu8"}
_ALIASES = {"cfile": "cf32", "fc32": "cf32", "sc16": "cs16", "sc8": "cs8"}
# gqrx_DATE_TIME_FREQUENCY_RATE_fc.raw
_GQRX_NAME = re.compile(r"\d_(\d+)_fc(?![a-z0-9]).*\.raw$", re.IGNORECASE)
_UNPACK = "unpack it, or pipe it to --iq -"
_NOT_SAMPLES = {
    rb"\x1f\x8b\x08[\x00-\x1f]": f"compressed with gzip: {_UNPACK}",
    rb"\xfd7zXZ\x00": f"compressed with xz: {_UNPACK}",
    rb"BZh\d1AY&SY": f"compressed with bzip2: {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"compressed with zstd: {_UNPACK}",
    rb"PK\x03\x04": "a zip archive: unpack it, or if it is SigMF name it .sigmf.zip",
    rb"(?s).{257}ustar": "a tar archive: unpack it, or if it is SigMF name it .sigmf",
    rb"(?s)fLaC|OggS|riff\x2e\x91|FORM....AIF": "audio: if it holds I and Q, convert it to WAV",
    rb"\x93NUMPY": "a NumPy file: write its samples with tofile()",
}
_SIGNATURE_BYTES = 262


def sample_type_for(path: Path, raw_format: str | None) -> SampleType:
    extension = path.suffix.lower()[1:]
    name = raw_format or _ALIASES.get(extension, extension)
    if name not in DATATYPES and path == DASH:
        raise ValueError("--iq - needs --iq-format: cu8 for rtl_sdr, cs8 for hackrf_transfer")
    if name not in DATATYPES:
        raise ValueError(
            f"cannot tell a sample format from the name {path}: give --iq-format, or end it in "
            f".sigmf-meta or .{', .'.join(DATATYPES)}"
        )
    return SampleType.named(DATATYPES[name])


def read_layout(source: ByteSource, path: Path, raw_format: str | None) -> Layout:
    start = source.peek(_SIGNATURE_BYTES)
    for signature, what in _NOT_SAMPLES.items():
        if re.match(signature, start):
            raise ValueError(f"{source.name} is {what}")
    gqrx = _GQRX_NAME.search(path.name)
    sample_type = sample_type_for(path, raw_format or ("cf32" if gqrx else None))
    return Layout("raw", sample_type, source, [Span(0, None)], float(gqrx[1]) if gqrx else None)
