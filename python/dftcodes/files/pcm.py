"""Uncompressed samples as bytes, under libsndfile's names for their encodings."""

import functools
import io
from dataclasses import dataclass

import numpy as np
import soundfile

from .._arrays import Array

FLOATS = {"FLOAT": 4, "DOUBLE": 8}
INTEGERS = {"PCM_U8": 1, "PCM_S8": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4}
_COMPANDED = {"ULAW": 1, "ALAW": 1}
WIDTHS = FLOATS | INTEGERS | _COMPANDED


@functools.cache
def _levels(encoding: str) -> Array:
    """What each byte stands for."""
    codes = io.BytesIO(bytes(range(256)))
    options = {"samplerate": 1, "channels": 1, "format": "RAW", "subtype": encoding}
    return soundfile.read(codes, dtype="float32", **options)[0]


@dataclass(frozen=True)
class Pcm:
    encoding: str
    big_endian: bool = False

    @property
    def width(self) -> int:
        return WIDTHS[self.encoding]

    def decode(self, data: bytes) -> Array:
        parts = np.frombuffer(data, np.uint8).reshape(-1, self.width)
        if self.width == 1:
            return _levels(self.encoding)[parts[:, 0]]
        if self.encoding in FLOATS:
            order = ">" if self.big_endian else "<"
            with np.errstate(over="ignore", invalid="ignore"):
                return np.frombuffer(data, f"{order}f{self.width}").astype(np.float32)
        widened = np.zeros((len(parts), 4), np.uint8)
        widened[:, -self.width :] = parts[:, ::-1] if self.big_endian else parts
        return widened.view("<i4").ravel().astype(np.float32) / np.float32(2**31)

    def encode(self, samples: Array) -> bytes:
        """To the nearest level, so what lies past full scale is clipped."""
        if self.encoding in FLOATS:
            parts = samples.astype(f"<f{self.width}").view(np.uint8).reshape(-1, self.width)
        elif self.width == 1:
            codes = np.argsort(_levels(self.encoding), kind="stable").astype(np.uint8)
            levels = _levels(self.encoding)[codes]
            parts = codes[np.searchsorted((levels[1:] + levels[:-1]) / 2, samples), None]
        else:
            full = 2 ** (8 * self.width - 1)
            steps = np.clip(np.rint(samples.astype(float) * full), -full, full - 1)
            parts = steps.astype("<i4").view(np.uint8).reshape(-1, 4)[:, : self.width]
        return (parts[:, ::-1] if self.big_endian else parts).tobytes()
