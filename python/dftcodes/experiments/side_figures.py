"""The figures of the distributed-coding thesis (Vaezi 2014), with "bayes" beside its methods."""

from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from .._channel import ImpulsiveChannel
from .._decoder import Decoder
from .._native import gauss_markov
from .._plotting import new_figure
from .._quantizer import Quantizer
from ..analysis import rate_bounds
from .figure import CEQNRS, Figure
from .plots import add_legend, draw_curves
from .point import Point
from .results import Row

_WORDS = 50_000


def _points(**axes: Any) -> list[Point]:
    """Every combination of the settings that are lists."""
    axes = {"task": "syndrome", "correlation": 0.9, "bits": 6, "ceqnr": CEQNRS} | axes
    lists = [value if isinstance(value, list) else [value] for value in axes.values()]
    return [Point(**dict(zip(axes, values, strict=True))) for values in product(*lists)]


def _point_of(row: Row) -> Point:
    return Point(**{name: row[name] for name in ("task", "code", "correlation", "step", "bits")})


def _draw_error(axes: Any, rows: list[Row]) -> None:
    relative = [
        row
        | {
            f"relative_mse{end}": row[f"mse{end}"] * 12 / row["step"] ** 2
            for end in ("", "_low", "_high")
        }
        for row in rows
    ]
    draw_curves(axes, relative, "ceqnr", "relative_mse")
    axes.axhline(1, color="0.5", linewidth=0.8)
    axes.set_yscale("log", nonpositive="mask")


def _draw_errors(title: str, rows: list[Row], seed: int, path: Path) -> None:
    figure = new_figure(8.5, 4)
    _draw_error(axes := figure.subplots(), rows)
    figure.suptitle(title)
    add_legend(figure, axes)
    figure.savefig(path)


def _largest_eigenvalues(point: Point, seed: int) -> Any:
    """Of the syndrome matrix, when the quantizer makes the only errors."""
    code, quantize = point.coded_with, Quantizer(point.bits or 24, point.step or 1)
    if point.task == "syndrome":
        exact = code.syndrome(
            gauss_markov(_WORDS * code.n, point.correlation, seed=seed).reshape(-1, code.n)
        )
        noise = quantize(exact) - exact
        noise = (noise + noise[:, ::-1].conj()) / 2
    else:
        words = code.encode(
            gauss_markov(_WORDS * code.k, point.correlation, seed=seed).reshape(-1, code.k)
        )
        errors = quantize(words) - words
        errors[:, code.systematic_positions] = 0
        noise = code.syndrome(errors)
    matrices = np.lib.stride_tricks.sliding_window_view(noise, noise.shape[1] // 2 + 1, axis=1)
    return np.linalg.svd(matrices, compute_uv=False)[:, 0] ** 2


def _draw_steps(title: str, rows: list[Row], seed: int, path: Path) -> None:
    figure = new_figure(11, 6.5)
    histogram, counting, locating, error = figure.subplots(2, 2).ravel()
    largest = _largest_eigenvalues(_point_of(rows[0]), seed)
    threshold = np.quantile(largest, 0.99)
    # The few words that overload the quantizer lie far beyond the rest.
    histogram.hist(largest, 80, range=(0, 2 * threshold), color="0.6")
    histogram.axvline(threshold, color="black")
    histogram.set(
        xlabel=f"largest eigenvalue without errors; 99% lie under {threshold:.2g}", ylabel="words"
    )
    draw_curves(counting, rows, "ceqnr", "count_rate")
    draw_curves(locating, rows, "ceqnr", "word_rate")
    _draw_error(error, rows)
    # Without errors the side information is exact, and its curve would flatten the others.
    least = min(row["mse"] * 12 / row["step"] ** 2 for row in rows if row["errors"])
    error.set_ylim(least / 3, 1.5 * max(row["mse"] * 12 / row["step"] ** 2 for row in rows))
    figure.suptitle(title)
    add_legend(figure, counting)
    figure.savefig(path)


def _draw_rates(title: str, rows: list[Row], seed: int, path: Path) -> None:
    figure, first = new_figure(8.5, 4), rows[0]
    axes, impulse = figure.subplots(), first["impulse_variance"]
    noise = first["background"] ** 2 * impulse
    distortions = np.geomspace(noise / 30, impulse, 200)
    bounds = rate_bounds(distortions, noise, impulse, first["impulse_rate"], first["correlation"])
    for rates, name in zip(bounds, ("lower bound", "upper bound"), strict=True):
        axes.plot(rates, distortions, label=name)
    axes.axhline(
        noise + first["impulse_rate"] * impulse,
        color="0.5",
        linestyle=":",
        label="side information alone",
    )
    for method, marker in (("music", "rx"), ("bayes", "ko"), ("genie", "g*")):
        own = [row for row in rows if row["method"] == method]
        axes.plot(
            [row["bits_per_sample"] for row in own],
            [row["mse"] for row in own],
            marker,
            label=method,
        )
    axes.set(xlabel="bits a sample", ylabel="mean squared error", yscale="log", xlim=(0, 4))
    axes.grid(alpha=0.3)
    figure.suptitle(title)
    add_legend(figure, axes)
    figure.savefig(path)


def _draw_known_positions(title: str, rows: list[Row], seed: int, path: Path) -> None:
    figure = new_figure(11, 4)
    rivals, by_count = figure.subplots(1, 2)
    point = _point_of(rows[0])
    code, noise = point.coded_with, rows[0]["step"] ** 2 / 12
    message = gauss_markov(5000 * code.k, point.correlation, seed=seed).reshape(-1, code.k)
    sent = Quantizer(6, rows[0]["step"])(code.encode(message))
    ways = {"not decoding": "regularized", "recursion": "bert", "least squares": "least-squares"}
    for name, way in ways.items():
        errors = []
        for level in CEQNRS:
            channel = ImpulsiveChannel(
                0, noise * 10 ** (level / 10), seed=seed, errors_per_word=4, word_length=code.n
            )
            damage = channel.transmit(sent)
            known = None if name == "not decoding" else damage.impulses
            decoded = Decoder(code, "linear", noise, erasure_method=way).decode(
                damage.received, known
            )
            errors.append(np.mean((decoded.message - message) ** 2) / noise)
        rivals.semilogy(CEQNRS, errors, ".-", label=name)
    rivals.set(xlabel="CEQNR (dB)", ylabel="error over the quantizer's noise", title="4 errors")
    rivals.legend()
    _draw_error(by_count, rows)
    figure.suptitle(title)
    add_legend(figure, by_count)
    figure.savefig(path)


def figures() -> dict[str, Figure]:
    both, three = ["music", "bayes"], ["10,5", "12,5", "15,5"]
    steps = {"code": "10,5", "errors": [0, 1, 2], "method": ["pgz", "music", "bayes"]}
    rates = {"method": [*both, "genie"], "ceqnr": 25.0, "background": 0.05}
    listed: dict[str, tuple[str, list[Point], Any]] = {
        "3.3": ("(10,5) by syndromes, step by step", _points(**steps), _draw_steps),
        "3.4": (
            "(10,5) by syndromes",
            _points(code="10,5", method=["pgz", *both, "genie"]),
            _draw_errors,
        ),
        "3.5": ("three codes", _points(code=three, method=both), _draw_errors),
        "3.6": ("rate adaptation", _points(code=three, method=both, extra=[0, 2]), _draw_errors),
        "3.7": (
            "rate adaptation with background noise",
            _points(code=three[:2], method=both, extra=[0, 2], background=0.01),
            _draw_errors,
        ),
        "3.8": (
            "(13,11), (9,7) and (7,5) at 6 bits",
            _points(code=["13,11", "9,7", "7,5"], extra=2, step=0.125, **rates),
            _draw_rates,
        ),
        "3.9": (
            "(12,9), (8,5) and (6,3) at 4 bits",
            _points(code=["12,9", "8,5", "6,3"], extra=2, bits=4, step=0.5, **rates),
            _draw_rates,
        ),
        "4.3": (
            "syndromes and parity at one rate",
            _points(code="5,1", method=both, background=0.01)
            + _points(task="parity", code="9,5", method=both, background=0.01),
            _draw_errors,
        ),
        "4.4": (
            "parity of (19,17), (9,7) and (8,5)",
            _points(
                task="parity", code=["19,17", "9,7", "8,5"], correlation=0.0, step=0.125, **rates
            ),
            _draw_rates,
        ),
        "4.5": ("(10,5) joint coding, step by step", _points(task="joint", **steps), _draw_steps),
        "4.6": (
            "joint coding with three codes",
            _points(
                task="joint",
                code=["5,3", "10,5", "15,5"],
                method=both,
                correlation=0.0,
                background=0.05,
                impulse_rate=0.03,
            ),
            _draw_errors,
        ),
        "A.3": (
            "(17,9) with the positions known",
            _points(task="decode", code="17,9", errors=[1, 2, 3, 4], method=["genie", "bayes"]),
            _draw_known_positions,
        ),
    }
    return {
        f"distributed-{number}": Figure(
            f"Vaezi 2014, Fig. {number}: {title}",
            points,
            draw,
            _WORDS if draw in (_draw_errors, _draw_rates) else 5000,
        )
        for number, (title, points, draw) in listed.items()
    }
