"""The figures of the tandem filterbank thesis (Zepeda 2006), with its own prototypes."""

from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from .._arrays import Array
from .._channel import ImpulsiveChannel
from .._plotting import new_figure
from .._tandem import TandemCode
from ..analysis.filterbank import (
    TemporalCode,
    distortion_and_aliasing,
    repair_weights,
    subband_error,
)
from .figure import Figure
from .results import Row

NOISE, SOURCE = 7.264e-4, 0.9
_TRIALS = 3000
_BURSTS = range(1, 9)


def kaiser_code(length: int, beta: float, cutoff: float) -> TandemCode:
    return TandemCode(
        prototype=scipy.signal.firwin(length, cutoff, window=("kaiser", beta), scale=False, fs=1)
    )


def selected_code(window: str) -> tuple[TemporalCode, int]:
    """One of the thesis' two, and its parity bins."""
    beta, cutoff, bins = (6, 0.04, 92) if window == "hann" else (4, 0.03, 147)
    return TemporalCode(kaiser_code(201, beta, cutoff), 301, window, SOURCE, row=7), bins


def _burst(middle: int, size: int) -> list[int]:
    return list(range(middle - (size - 1) // 2, middle + size // 2 + 1))


def _gains(length: int, k: int, erased: list[int]) -> Array:
    return np.sum(abs(repair_weights(length, range(k, length), erased)) ** 2, axis=1)


def gain_over_plain(window: str, more_erased: tuple[int, ...] = ()) -> Array:
    """At the centre of a cross: by its length down the column, then its length along the row."""
    temporal, bins = selected_code(window)
    ours = [
        np.add(*temporal.errors([*_burst(150, size), *more_erased], bins, NOISE))[(size - 1) // 2]
        for size in _BURSTS
    ]
    plain = [NOISE * _gains(15, 7, _burst(7, size))[(size - 1) // 2] for size in _BURSTS]
    return np.outer(plain, np.reciprocal(ours))


def _frames(code: TandemCode, seed: int) -> tuple[Array, Array]:
    """Overlapping frames of 301 columns, (trials, rows, columns), without and with noise."""
    source = ImpulsiveChannel(SOURCE, seed=seed)(np.zeros(7 * (20 * _TRIALS + 340), complex))
    clean = code.encode(source)[40:]
    noisy = ImpulsiveChannel(NOISE, seed=seed + 1)(clean)
    first, second = (
        np.lib.stride_tricks.sliding_window_view(each, 301, axis=0)[::20][:_TRIALS]
        for each in (clean, noisy)
    )
    return first, second


def _temporal_misses(
    temporal: TemporalCode, bins: int, lost: list[int], frames: tuple[Array, Array]
) -> Array:
    clean, noisy = (each[:, temporal.row] * temporal.taper for each in frames)
    return noisy @ temporal.weights(lost, bins).T - clean[:, lost]


def _power(misses: Array) -> Array:
    return np.mean(abs(misses) ** 2, axis=0)


def _code_length(figure: Any, seed: int) -> None:
    axes = figure.subplots()
    for times in (1, 2, 50):
        axes.semilogy(
            _gains(19 * times, 11 * times, list(range(8))),
            ".-",
            label=f"({19 * times},{11 * times})",
        )
    axes.set(xlabel="erased sample", ylabel="noise gain")


def _pivot_effect(figure: Any, seed: int) -> None:
    axes = figure.subplots()
    for lost, label in (([*range(7)], "7 erased"), ([0, 1, 2, 4, 5, 6], "sample 3 known")):
        axes.semilogy(lost, _gains(25, 11, lost), ".-", label=label)
    axes.set(xlabel="erased sample", ylabel="noise gain")


def _pivot_quality(figure: Any, seed: int) -> None:
    axes, code, rest = figure.subplots(), TandemCode(), [6, 7, 9, 10]
    alone = subband_error(code, range(6, 11), 1)
    axes.semilogy(range(6, 11), alone, "ko-", label="no pivot")
    for error in (alone[2], 1e3, 1e2, 1):
        axes.semilogy(
            rest,
            subband_error(code, rest, 1, {8: error}),
            ".--",
            label=f"pivot's error {error:.3g}",
        )
    axes.set(xlabel="row", ylabel="error over the noise")


def _temporal_theory(figure: Any, seed: int) -> None:
    (temporal, bins), axes, lost = (
        selected_code("rectangular"),
        figure.subplots(),
        [*range(150, 155)],
    )
    axes.plot(lost, np.add(*temporal.errors(lost, bins, NOISE)), "o-", label="theory")
    axes.plot(
        lost,
        _power(_temporal_misses(temporal, bins, lost, _frames(temporal.code, seed))),
        "kx",
        label="simulation",
    )
    axes.set(xlabel="column", ylabel="squared error", xticks=lost)


def _pivoted_theory(figure: Any, seed: int) -> None:
    (temporal, bins), axes = selected_code("rectangular"), figure.subplots()
    code, along, frames = temporal.code, _burst(150, 3), _frames(temporal.code, seed)
    clean, noisy = (each[:, :, 150].copy() for each in frames)
    pivot = np.add(*temporal.errors(along, bins, NOISE))[1]
    noisy[:, 7] = clean[:, 7] + _temporal_misses(temporal, bins, along, frames)[:, 1]
    for lost, pivots, label in (
        ([5, 6, 7, 8, 9], {}, "subband"),
        ([5, 6, 8, 9], {7: pivot}, "pivoted"),
    ):
        axes.semilogy(
            lost, subband_error(code, lost, NOISE, pivots), "o-", label=f"{label}, theory"
        )
        misses = noisy @ repair_weights(15, range(10, 15), lost).T - clean[:, lost]
        axes.semilogy(lost, _power(misses), "kx", label="simulation" if pivots else None)
    axes.semilogy(7, pivot, "s", label="the pivot")
    axes.set(xlabel="row", ylabel="squared error", xticks=range(5, 10))


def _parity_bins(figure: Any, seed: int) -> None:
    temporal, axes = (
        TemporalCode(kaiser_code(201, 10, 0.0528), 201, "hann", SOURCE),
        figure.subplots(),
    )
    counts = range(4, 201)
    parts = np.array([temporal.errors(_burst(100, 4), bins, 1.5259e-5) for bins in counts])
    for errors, label in (
        (parts.sum(axis=1), "total"),
        (parts[:, 0], "from the stopband"),
        (parts[:, 1], "from noise"),
    ):
        axes.semilogy(
            counts,
            errors.max(axis=1),
            label=f"{label}, least at {counts[errors.max(axis=1).argmin()]}",
        )
    axes.set(xlabel="parity bins", ylabel="largest squared error")


def _design_curves(figure: Any, seed: int) -> None:
    settings = [
        (101, "hann", 101),
        (201, "hann", 101),
        (201, "hann", 301),
        (201, "rectangular", 301),
    ]
    cutoffs, panels = np.linspace(0.03, 0.06, 7), figure.subplots(4, 4, sharex=True, sharey=True)
    figure.set_size_inches(11, 8)
    for panel, ((taps, window, length), beta) in zip(
        panels.ravel(), product(settings, (4, 6, 8, 10)), strict=True
    ):
        curves = []
        for cutoff in cutoffs:
            temporal = TemporalCode(kaiser_code(taps, beta, cutoff), length, window, SOURCE)
            trials = [
                temporal.errors(_burst(length // 2, 4), bins, 1)
                for bins in range(4, length, length // 50)
            ]
            leaked, gain = min(trials, key=lambda errors: errors[0].max())
            curves.append([*distortion_and_aliasing(temporal.code), leaked.max(), gain.max()])
        names = ["amplitude distortion", "aliasing", "stopband error", "noise gain"]
        panel.plot(cutoffs, 10 * np.log10(np.maximum(curves, 1e-12)), ".-", label=names)
        panel.set_title(f"{taps} taps, beta {beta}; {window} {length}", fontsize=9)
    figure.supxlabel("cut-off (cycles a sample)")
    figure.supylabel("dB")


def _cross(window: str) -> Callable[[Any, int], None]:
    def draw(figure: Any, seed: int) -> None:
        extra = tuple(column for column in range(0, 301, 10) if column != 150)
        for axes, more in zip(figure.subplots(1, 2), ((), extra), strict=True):
            orders = np.log10(gain_over_plain(window, more))
            image = axes.pcolormesh(_BURSTS, _BURSTS, orders, cmap="RdBu", vmin=-6, vmax=6)
            title = f"{len(more)} more erasures: better in {np.sum(orders > 0)} of 64"
            axes.set(xlabel="burst along the row", ylabel="burst down the column", title=title)
        figure.colorbar(image, label="orders of magnitude gained")

    return draw


def _cross_simulated(figure: Any, seed: int) -> None:
    for axes, window in zip(figure.subplots(1, 2), ("hann", "rectangular"), strict=True):
        temporal, bins = selected_code(window)
        frames, curves = _frames(temporal.code, seed), []
        for size in _BURSTS:
            leaked, noise = temporal.errors(lost := _burst(150, size), bins, NOISE)
            simulated = _power(_temporal_misses(temporal, bins, lost, frames))
            curves.append(
                [each[(size - 1) // 2] for each in (leaked + noise, leaked, noise, simulated)]
            )
        names = ["theory", "from the stopband", "from noise", "simulation"]
        for values, name, style in zip(
            np.transpose(curves), names, ("-", "--", ":", "kx"), strict=True
        ):
            axes.semilogy(_BURSTS, values, style, label=name)
        axes.set(xlabel="burst along the row", ylabel="squared error", title=window)


def _figure(title: str, plot: Callable[[Any, int], None]) -> Figure:
    def draw(full_title: str, rows: list[Row], seed: int, path: Path) -> None:
        figure = new_figure(8.5, 3.8)
        plot(figure, seed)
        if figure.axes[0].get_legend_handles_labels()[1]:
            figure.axes[0].legend(fontsize=8)
        figure.suptitle(full_title)
        figure.savefig(path)

    return Figure(f"Zepeda 2006, {title}", [], draw)


def figures() -> dict[str, Figure]:
    return {
        "tandem-3.4": _figure("Fig. 3.4: a burst of 8 in longer codes", _code_length),
        "tandem-4.1": _figure("Fig. 4.1: one pivot in a (25,11) code", _pivot_effect),
        "tandem-4.3": _figure("Fig. 4.3: pivots of varying quality", _pivot_quality),
        "tandem-5.3": _figure("Fig. 5.3: the temporal error", _temporal_theory),
        "tandem-5.5": _figure("Fig. 5.5: the pivoted error", _pivoted_theory),
        "tandem-5.7": _figure("Fig. 5.7: the choice of parity bins", _parity_bins),
        "tandem-design": _figure("Figs. 5.9 to 5.12: design curves", _design_curves),
        "tandem-5.14": _figure("Fig. 5.14: over a (15,7) code, Hann window", _cross("hann")),
        "tandem-5.15": _figure(
            "Fig. 5.15: over a (15,7) code, rectangular window", _cross("rectangular")
        ),
        "tandem-5.16": _figure("Fig. 5.16: the two selected codes", _cross_simulated),
    }
