"""Sweep codes, methods and channels, and measure localization and error."""

import argparse
import os
from pathlib import Path

from .._plotting import check_plot_name
from ..experiments.batch import Batch
from ..experiments.journal import Journal
from ..experiments.plots import plot_sweep
from ..experiments.point import SETTINGS
from ..experiments.results import check_result_name, formatted
from ..experiments.runner import possible_part
from ..experiments.sweep import Sweep, make_sweep, read_settings
from ..files.outputs import Outputs
from .console import warn
from .sweep_options import add_running, measure


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("settings", type=Path, nargs="?", help="a TOML file; options override it")
    parser.add_argument("-o", "--output", type=Path, help=".csv or .json (default: print CSV)")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--plot", type=Path, metavar="PNG")
    add_running(parser, Sweep.words)
    group = parser.add_argument_group("settings", "Each takes values, or first:last:step.")
    for name, setting in SETTINGS.items():
        usual = "" if setting.default is None else f" (default {setting.default})"
        option, text = f"--{name.replace('_', '-')}", setting.metadata["help"] + usual
        group.add_argument(option, nargs="+", action="extend", metavar="X", help=text)


def run(options: argparse.Namespace) -> int:
    settings = read_settings(options.settings) if options.settings else {}
    given = {name: getattr(options, name) for name in (*SETTINGS, "words", "seed")}
    settings |= {name: value for name, value in given.items() if value is not None}
    sweep, refusals = possible_part(make_sweep(settings))
    with Outputs([options.settings] if options.settings else []) as outputs:
        table = options.output and outputs.reserve(check_result_name(options.output))
        plot = options.plot and outputs.reserve(check_plot_name(options.plot))
        for refusal in refusals:
            warn(f"left out {refusal}")
        with Journal(_journal_path(options.output, sweep)) as journal:
            rows = measure(options, sweep, journal)
            if table:
                table.write_text(formatted(rows, sweep.seed, table.suffix.lower() == ".json"))
            if plot:
                plot_sweep(rows, plot)
            outputs.commit()
            if options.json or not table:
                print(formatted(rows, sweep.seed, options.json), end="")
    return 0


def _journal_path(output: Path | None, sweep: Sweep) -> Path:
    if output:
        return output.with_name(f"{output.name}.progress")
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "dftcodes")
    folder.mkdir(parents=True, exist_ok=True)
    return (
        folder
        / f"{Batch(sweep.points[-1], sweep.seed, len(sweep.points), sweep.words).key}.progress"
    )
