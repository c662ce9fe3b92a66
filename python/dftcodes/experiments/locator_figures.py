"""The three short papers' figures, with "bayes" and the best possible beside their methods."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from .._channel import ImpulsiveChannel
from .._code import Code
from .._decoder import Decoder
from .._plotting import new_figure
from .figure import CEQNRS, Figure
from .plots import add_legend, draw_curves
from .point import BOUND, Point
from .results import Row

# The papers' quantizer has 3 bits, which the extra samples overload: here it does not saturate.
_SUBSPACE = Point("locate-syndrome", correlation=0.9, step=0.25, shape="fixed")


def _draw_by_count(title: str, rows: list[Row], seed: int, path: Path) -> None:
    counts = sorted({row["errors"] for row in rows})
    figure = new_figure(3.2 + (3.2 if len(counts) < 4 else 2.3) * max(len(counts), 1.4), 3.6)
    panels = figure.subplots(1, len(counts), sharey=True, squeeze=False)[0]
    across = "snr" if rows[0]["ceqnr"] is None else "ceqnr"
    for panel, count in zip(panels, counts, strict=True):
        draw_curves(panel, [row for row in rows if row["errors"] == count], across, "word_rate")
        panel.set(title=f"{count} error{'s' * (count > 1)}", ylim=(-0.02, 1.02))
        panel.label_outer()
    figure.suptitle(title)
    add_legend(figure, panels[0])
    figure.savefig(path)


def _subspace_figure(
    title: str, code: str, counts: list[int], methods: list[str], extras: list[int], **more: str
) -> Figure:
    curves = [("music", 0), *product(methods, extras)]
    curves += product(["bayes", "exhaustive"], sorted({0, extras[-1]}))
    points = [
        replace(_SUBSPACE, code=code, errors=count, method=method, extra=extra, ceqnr=level, **more)  # type: ignore[arg-type]
        for count, (method, extra), level in product(counts, curves, CEQNRS)
    ]
    return Figure(f"{title}: ({code})", points, _draw_by_count)


def _repair_in_noise() -> Figure:
    base = Point("locate", "40,20", impulse_variance=100.0, shape="fixed")
    methods = ["pgz", "pgz-ls", "syndrome-repair", "bayes", BOUND]
    points = [
        replace(base, errors=count, method=method, snr=float(snr))
        for count, method, snr in product(
            range(1, 6), methods, [-20, -10, 0, 6, 14, 20, 30, 40, 60]
        )
    ]
    return Figure("Hu, Henkel and Zhao, Fig. 1: (40,20), errors of size 10", points, _draw_by_count)


def _draw_recovered_messages(title: str, rows: list[Row], seed: int, path: Path) -> None:
    code, message = Code(10, 3), np.array([1.0, 2.0, 3.0])
    channel = ImpulsiveChannel(
        0.01, 100, seed=seed, shape="fixed", errors_per_word=2, word_length=10
    )
    sent = channel.transmit(code.encode(np.tile(message, (100, 1))))
    figure = new_figure(11, 3.4)
    for panel, row in zip(figure.subplots(1, len(rows), sharey=True), rows, strict=True):
        known = sent.impulses if row["method"] == "genie" else None
        decoded = Decoder(code, row["method"], 0.01, 100, 0.2).decode(sent.received, known)
        panel.plot(decoded.message, ".", markersize=3)
        panel.set(title=f"{row['method']}: MSE {row['mse']:.2g}", xlabel="word", ylim=(-4, 8))
    figure.suptitle(title)
    figure.savefig(path)


def _recovered_messages() -> Figure:
    base = Point("decode", "10,3", snr=20.0, impulse_variance=100.0, shape="fixed", errors=2)
    points = [
        replace(base, method=name) for name in ("genie", "syndrome-repair", "bayes", "linear")
    ]
    title = "Hu, Henkel and Zhao, Fig. 2: the message (1, 2, 3) through a (10,3) code"
    return Figure(title, points, _draw_recovered_messages)


def figures() -> dict[str, Figure]:
    extended, both = ["extended"], ["extended", "generalized"]
    all_three = [*both, "generalized-extended"]
    of_2013 = [
        ("10,5", [1, 2], extended, [3]),
        ("10,5", [2], extended, [1, 2, 3, 4]),
        ("17,9", [1, 2, 3, 4], extended, [4]),
    ]
    of_2014 = [
        ("10,5", [1, 2], extended, [2]),
        ("17,9", [1, 2, 3, 4], extended, [5]),
        ("11,5", [1, 2, 3], ["generalized"], [5]),
        ("11,5", [2, 3], both, [3]),
        ("11,5", [2, 3], both, [4]),
        ("13,5", [4], all_three, [4]),
        ("17,9", [3, 4], all_three, [4]),
        ("17,9", [3, 4], all_three, [5]),
    ]
    title = "Vaezi and Labeau 2013, Fig. 1, errors at even positions"
    even = _subspace_figure(title, "10,5", [1, 2], extended, [0], task="locate", positions="even")
    named = {"extended-1": even}
    for name, year, first, settings in (
        ("extended", 2013, 2, of_2013),
        ("generalized", 2014, 1, of_2014),
    ):
        for number, setting in enumerate(settings, first):
            title = f"Vaezi and Labeau {year}, Fig. {number}"
            named[f"{name}-{number}"] = _subspace_figure(title, *setting)
    return named | {"repair-1": _repair_in_noise(), "repair-2": _recovered_messages()}
