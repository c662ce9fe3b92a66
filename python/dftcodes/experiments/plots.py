"""Draws a sweep's rows as curves."""

import math
from pathlib import Path
from typing import Any

from .._native import decoder_methods
from .._plotting import new_figure
from .point import BOUND, SETTINGS
from .results import Row

_LABELS = {
    "snr": "1 / noise variance (dB)",
    "ceqnr": "CEQNR (dB)",
    "word_rate": "words with every position right",
    "count_rate": "words with the count right",
    "mse": "mean squared error",
    "relative_mse": "error over the quantizer's noise",
}
_PAPER_METHODS = [name for name in decoder_methods() if name not in ("bayes", "exhaustive")]
_MAX_LEGEND = 16
_DASHES = ["-", "--", ":", "-.", (0, (8, 2)), (0, (1, 4))]


def _varied(rows: list[Row]) -> list[str]:
    names = [name for name in SETTINGS if len({row[name] for row in rows}) > 1]
    # A setting that only follows from others would split their curves.
    for name, leaders in (
        ("impulse_variance", ["ceqnr", "step"]),
        ("step", ["task", "code", "bits", "correlation"]),
    ):
        combinations = {tuple(row[each] for each in leaders) for row in rows}
        if len({tuple(row[each] for each in (name, *leaders)) for row in rows}) == len(
            combinations
        ):
            names = [each for each in names if each != name]
    return names


def _style(method: str) -> dict[str, Any]:
    if method == "bayes":
        return {"color": "black", "linewidth": 2}
    if method in ("exhaustive", BOUND):
        return {"color": "0.75", "linewidth": 5, "zorder": 1}
    return {"color": f"C{_PAPER_METHODS.index(method)}", "marker": "."}


def draw_curves(axes: Any, rows: list[Row], across: str, measure: str) -> None:
    """One curve, with its interval, for each combination of the other settings."""
    others = [name for name in _varied(rows) if name != across]
    curves: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        curves.setdefault(tuple(row[name] for name in others), []).append(row)
    drawn: list[str] = []
    for key, curve in curves.items():
        method = curve[0]["method"]
        style = _style(method) if "method" in others else {"marker": "."}
        dashes = _DASHES[drawn.count(method) % len(_DASHES) if "method" in others else 0]
        drawn.append(method)
        label = ", ".join(filter(None, map(_describe, others, key)))
        x = [row[across] for row in curve]
        values, low, high = (
            [math.nan if row[name] is None else row[name] for row in curve]
            for name in (measure, f"{measure}_low", f"{measure}_high")
        )
        if isinstance(x[0], str) or len(x) == 1:
            style |= {"marker": "o", "linewidth": 0}
        [line] = axes.plot(x, values, linestyle=dashes, label=label, **style)
        axes.vlines(x, low, high, color=line.get_color(), linewidth=0.7)
    axes.set(xlabel=_LABELS.get(across, across.replace("_", " ")), ylabel=_LABELS[measure])
    axes.grid(alpha=0.3)


def _describe(name: str, value: Any) -> str:
    if name == "method":
        return {"exhaustive": "best possible", BOUND: "best possible (bound)"}.get(value, value)
    if name == "extra":
        return f"{value} extra" if value else ""
    if name in ("task", "code"):
        return f"({value})" if name == "code" else value
    return f"{name.replace('_', ' ')} {value:g}" if isinstance(value, float) else f"{name} {value}"


def add_legend(figure: Any, axes: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if 1 < len(labels) <= _MAX_LEGEND:
        # Beside the last panel, where it hides no curve.
        figure.axes[-1].legend(
            handles,
            labels,
            loc="upper left",
            bbox_to_anchor=(1.02, 1),
            fontsize=9,
            handlelength=3.5,
        )


def plot_sweep(rows: list[Row], path: Path) -> None:
    """Against the numeric setting that takes the most values."""
    varied = _varied(rows)
    numeric = [name for name in varied if all(isinstance(row[name], int | float) for row in rows)]
    across = max(numeric or varied or ["method"], key=lambda name: len({row[name] for row in rows}))
    figure = new_figure(11, 4.2)
    errors, located = figure.subplots(1, 2)
    draw_curves(errors, rows, across, "mse")
    draw_curves(located, rows, across, "word_rate")
    if any(row["mse"] for row in rows):
        errors.set_yscale("log", nonpositive="mask")
    add_legend(figure, errors)
    figure.savefig(path)
