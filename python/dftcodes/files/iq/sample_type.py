"""Complex samples as bytes."""

import re
from dataclasses import dataclass

import numpy as np

from ..._arrays import Array


@dataclass(frozen=True)
class SampleType:
    """How the two parts of a sample are stored, and how they map to the range -1 to 1."""

    name: str
    """As SigMF spells it, such as ci16_le."""
    kind: str
    """NumPy's letter: f, i or u."""
    part_size: int
    order: str
    centre: float

    @staticmethod
    def named(name: str) -> "SampleType":
        found = re.fullmatch(r"([cr])(f32|f64|i24|[iu](?:8|16|32))(_le|_be)?", name)
        if not found:
            raise ValueError(f"the datatype {name!r} is not one of SigMF's")
        if found[1] == "r":
            raise ValueError(f"the datatype {name!r} is real, and the signal is complex")
        kind, bits = found[2][0], int(found[2][1:])
        centre = 2.0 ** (bits - 1) - 0.5 if kind == "u" else 0.0
        return SampleType(name, kind, bits // 8, ">" if found[3] == "_be" else "<", centre)

    @property
    def size(self) -> int:
        """Of one complex sample, in bytes."""
        return 2 * self.part_size

    @property
    def scale(self) -> float:
        return 1.0 if self.kind == "f" else 2.0 ** (8 * self.part_size - 1)

    def decode(self, data: bytes) -> Array:
        """`data` holds a whole number of samples."""
        if self.part_size == 3:
            words = np.zeros((len(data) // 3, 4), np.uint8)
            words[:, self._bytes_of_word(high=True)] = np.frombuffer(data, np.uint8).reshape(-1, 3)
            values = words.view(self._dtype).ravel() >> 8
        else:
            values = np.frombuffer(data, self._dtype)
        with np.errstate(all="ignore"):
            scaled = values.astype(np.float32)
            if self.kind != "f":
                scaled -= self.centre
                scaled *= 1 / self.scale
        return scaled.view(np.complex64)

    def encode(self, samples: Array) -> bytes:
        """What an integer cannot hold is clipped."""
        values = np.ascontiguousarray(samples, np.complex64).view(np.float32)
        if self.kind == "f":
            return values.astype(self._dtype).tobytes()
        exact = np.nan_to_num(values).astype(np.float64) * self.scale + self.centre
        lowest = -self.scale if self.kind == "i" else 0
        words = np.clip(np.rint(exact), lowest, lowest + 2 * self.scale - 1).astype(self._dtype)
        if self.part_size == 3:
            return words.view(np.uint8).reshape(-1, 4)[:, self._bytes_of_word(high=False)].tobytes()
        return words.tobytes()

    @property
    def _dtype(self) -> np.dtype:
        return np.dtype(f"{self.order}{self.kind}{4 if self.part_size == 3 else self.part_size}")

    def _bytes_of_word(self, high: bool) -> slice:
        """NumPy has no 24-bit integer, so one passes through three bytes of a 32-bit word."""
        return slice(1, 4) if high == (self.order == "<") else slice(0, 3)
