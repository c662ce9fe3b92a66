"""What simulate and reproduce share."""

import argparse

from ..experiments.journal import Journal
from ..experiments.results import Row
from ..experiments.runner import run_sweep, workers
from ..experiments.sweep import Sweep
from .progress import Progress


def add_running(parser: argparse.ArgumentParser, usual_words: int | str) -> None:
    parser.add_argument("--words", type=float, metavar="N", help=f"a point (default {usual_words})")
    parser.add_argument("--seed", type=int, metavar="N", help="(default 0)")
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="batches at once (default: all cores)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def measure(options: argparse.Namespace, sweep: Sweep, journal: Journal) -> list[Row]:
    with (
        workers(options.jobs, options.scheduler) as (executor, jobs),
        Progress(sweep.words * len(sweep.points), "word") as progress,
    ):
        return run_sweep(sweep, journal, executor, jobs, progress.show)
