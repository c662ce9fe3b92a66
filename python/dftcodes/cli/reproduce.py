"""Redraw the papers' figures, with "bayes" and the best possible beside their methods."""

import argparse
from pathlib import Path

from .._arrays import whole_number
from ..experiments.figures import FIGURES
from ..experiments.journal import Journal
from ..experiments.results import formatted
from ..experiments.sweep import Sweep
from ..files.outputs import Outputs
from .sweep_options import add_running, measure


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="or all; none lists the figures")
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("figures"), help="a folder (default figures)"
    )
    add_running(parser, "as each figure needs")


def run(options: argparse.Namespace) -> int:
    if not options.names:
        print("\n".join(f"{name:17}{figure.title}" for name, figure in FIGURES.items()))
        return 0
    for name in set(options.names) - {"all", *FIGURES}:
        raise ValueError(f"there is no figure {name!r}: `dftcodes reproduce` lists them")
    names = list(FIGURES if "all" in options.names else dict.fromkeys(options.names))
    words = None if options.words is None else whole_number("words", options.words)
    sweeps = {
        name: Sweep(
            FIGURES[name].points, FIGURES[name].words if words is None else words, options.seed or 0
        )
        for name in names
    }
    options.output.mkdir(parents=True, exist_ok=True)
    with Journal(options.output / "figures.progress") as journal:
        for name, sweep in sweeps.items():
            rows, figure = measure(options, sweep, journal), FIGURES[name]
            with Outputs() as outputs:
                if rows:
                    table = outputs.reserve(options.output / f"{name}.csv")
                    table.write_text(formatted(rows, sweep.seed, as_json=False))
                plot = outputs.reserve(options.output / f"{name}.png")
                figure.draw(figure.title, rows, sweep.seed, plot)
                print("wrote", *outputs.commit())
    return 0
