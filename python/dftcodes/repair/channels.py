"""Repairs frames of several channels, and tells I and Q from left and right."""

from collections.abc import Iterable, Iterator

import numpy as np

from .._arrays import Array
from .._native import ComplexRepair, RealRepair

# Enough to average 256 spectra, and under a second of a pipe at 48 kHz.
TELLING_FRAMES = 2**15
_SEGMENT = 128
# Unrelated channels give about 0.5, and two microphones set apart up to about 1.
_QUADRATURE_RATIO = 2


def are_in_quadrature(frames: Array) -> bool:
    """A receiver's frequencies f and -f differ in power, and their phases are unrelated."""
    pairs = np.nan_to_num(frames[: len(frames) // _SEGMENT * _SEGMENT], posinf=0, neginf=0)
    if len(pairs) < 16 * _SEGMENT:
        return False
    segments = pairs.astype(np.float64).view(np.complex128).reshape(-1, _SEGMENT)
    spectra = np.fft.fft(segments * np.hanning(_SEGMENT))
    upper, lower = spectra[:, 2 : _SEGMENT // 2], spectra[:, -2 : _SEGMENT // 2 : -1]
    total = abs(upper) ** 2 + abs(lower) ** 2 + np.finfo(float).tiny
    lean = np.mean((abs(upper) ** 2 - abs(lower) ** 2) / total, axis=0)
    mirroring = np.mean(2 * upper * lower / total, axis=0)
    return bool(np.sum(lean**2) > _QUADRATURE_RATIO * np.sum(abs(mirroring) ** 2))


class ChannelRepair:
    """Each channel on its own, or each pair as I and Q."""

    def __init__(self, channels: int, is_iq: bool, sensitivity: float) -> None:
        self._dtype = np.complex64 if is_iq else np.float32
        kind = ComplexRepair if is_iq else RealRepair
        self._streams = [kind(sensitivity) for _ in range(channels // (1 + is_iq))]
        self._held: Array = np.zeros((0, channels), np.float32)

    @property
    def impulses(self) -> int:
        return sum(stream.impulses() for stream in self._streams)

    @property
    def lost_samples(self) -> int:
        return sum(stream.lost_samples() for stream in self._streams)

    def run(self, pieces: Iterable[Array]) -> Iterator[tuple[Array, Array]]:
        """The frames as soon as they are ready, as they came and as repaired."""
        for frames in pieces:
            self._held = np.concatenate([self._held, frames])
            pairs = zip(self._streams, frames.view(self._dtype).T, strict=True)
            yield self._release([stream.push(np.ascontiguousarray(x))[0] for stream, x in pairs])
        yield self._release([stream.finish()[0] for stream in self._streams])

    def _release(self, outputs: list[Array]) -> tuple[Array, Array]:
        after = np.stack(outputs, axis=1).view(np.float32)
        before, self._held = np.split(self._held, [len(after)])
        return before, after
