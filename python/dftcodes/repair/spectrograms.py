"""The picture of a repair, gathered in constant memory from a stream of unknown length."""

from pathlib import Path

import numpy as np

from .._arrays import Array
from .._plotting import new_figure

_SEGMENT = 256
_MAX_COLUMNS = 1024
_MAX_RANGE_DB = 90


class Spectrograms:
    """A column sums the power of some segments, and of twice as many whenever the picture fills."""

    def __init__(self, is_iq: bool) -> None:
        self._is_iq = is_iq
        self._sums = np.zeros((_MAX_COLUMNS, 2, _SEGMENT))
        self._segments, self._per_column = 0, 1
        self._rest: Array | None = None

    def add(self, before: Array, after: Array) -> None:
        both = np.nan_to_num(np.stack([before, after], 1), posinf=0, neginf=0).astype(np.float64)
        if self._rest is not None:
            both = np.concatenate([self._rest, both])
        whole, self._rest = np.split(both, [len(both) // _SEGMENT * _SEGMENT])
        signals = whole.view(np.complex128) if self._is_iq else whole
        segments = signals.reshape(-1, _SEGMENT, *signals.shape[1:]).transpose(0, 2, 3, 1)
        window = np.hanning(_SEGMENT)
        powers = np.mean(abs(np.fft.fft(segments * (window / window.sum()))) ** 2, axis=2)
        for power in powers:
            if self._segments == _MAX_COLUMNS * self._per_column:
                merged = self._sums[::2] + self._sums[1::2]
                self._sums = np.concatenate([merged, np.zeros_like(merged)])
                self._per_column *= 2
            self._sums[self._segments // self._per_column] += power
            self._segments += 1

    def draw(self, path: Path, rate: float | None) -> None:
        columns = max(self._segments // self._per_column, 1)
        levels = 10 * np.log10(self._sums[:columns] / self._per_column + 1e-30)
        levels = np.fft.fftshift(levels, 2) if self._is_iq else levels[..., : _SEGMENT // 2]
        low, high = np.percentile(levels[:, 1], 2), np.percentile(levels, 99.9)
        duration = columns * self._per_column * _SEGMENT / (rate or 1)
        top = rate / 2e3 if rate else 0.5

        figure = new_figure(10, 6)
        panels = figure.subplots(2, sharex=True)
        for index, (panel, title) in enumerate(zip(panels, ("before", "after"), strict=True)):
            image = panel.imshow(
                levels[:, index].T,
                origin="lower",
                aspect="auto",
                extent=(0, duration, -top * self._is_iq, top),
                vmin=max(low, high - _MAX_RANGE_DB),
                vmax=high,
            )
            panel.set(title=title, ylabel="kHz" if rate else "cycles a sample")
        panels[1].set_xlabel("seconds" if rate else "samples")
        figure.colorbar(image, ax=panels, label="dB of full scale")
        figure.savefig(path)
