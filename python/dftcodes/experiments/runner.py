"""Spreads a sweep's batches over threads or a Dask cluster."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

from .batch import Batch, Tally, run_batch
from .journal import Journal
from .point import Point
from .results import Row, summarize
from .sweep import Sweep

MAX_BATCHES = 1_000_000


@contextmanager
def workers(jobs: int | None, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many batches it runs at once."""
    if jobs is not None and not 1 <= jobs <= 1024:
        raise ValueError(f"--jobs must be 1 to 1024, not {jobs}")
    if scheduler is None:
        # Threads are enough, as the decoders release the GIL.
        jobs = jobs or len(os.sched_getaffinity(0))
        with ThreadPoolExecutor(jobs) as threads:
            yield threads, jobs
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise ValueError("--scheduler needs Dask: pip install distributed") from error
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except OSError as error:
        raise OSError(f"no Dask scheduler answers at {scheduler}") from error
    with client:
        yield client.get_executor(pure=False), jobs or max(1, sum(client.nthreads().values()))


def possible_part(sweep: Sweep) -> tuple[Sweep, list[str]]:
    """Without the points whose method does not fit their code, and the reasons for those."""
    reasons: dict[Point, str | None] = {}
    kept = []
    for point in sweep.points:
        # The levels of noise and impulses cannot make a method unfit.
        kind = replace(point, snr=None, ceqnr=None, impulse_variance=1, impulse_rate=0)
        if kind not in reasons:
            try:
                run_batch(Batch(replace(kind, statistics="known"), 0, 0, 1))
                reasons[kind] = None
            except ValueError as error:
                reasons[kind] = f"{point.method} on {point.code}: {error}"
        if reasons[kind] is None:
            kept.append(point)
    refusals = list(dict.fromkeys(filter(None, reasons.values())))
    if not kept:
        raise ValueError(refusals[0])
    return replace(sweep, points=kept), refusals


def _batches(sweep: Sweep, point: Point) -> Iterator[Batch]:
    size = Batch.size_for(point)
    for index, first in enumerate(range(0, sweep.words, size)):
        yield Batch(point, sweep.seed, index, min(size, sweep.words - first))


def run_sweep(
    sweep: Sweep, journal: Journal, executor: Executor, jobs: int, show: Callable[[int], None]
) -> list[Row]:
    """`show` is told the number of words done."""
    count = sum(-(-sweep.words // Batch.size_for(point)) for point in sweep.points)
    if count > MAX_BATCHES:
        raise ValueError(f"this sweep has {count} batches of words, and the limit is {MAX_BATCHES}")
    batches = [batch for point in sweep.points for batch in _batches(sweep, point)]
    done = sum(batch.words for batch in batches if batch.key in journal.tallies)
    waiting = iter([batch for batch in batches if batch.key not in journal.tallies])
    running: dict[Future[Tally], Batch] = {}
    try:
        while True:
            for batch in islice(waiting, 2 * jobs - len(running)):
                running[executor.submit(run_batch, batch)] = batch
            show(done)
            if not running:
                break
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                batch = running.pop(future)
                journal.add(batch.key, future.result())
                done += batch.words
    finally:
        for future in running:
            future.cancel()
    return [
        summarize(point, [journal.tallies[batch.key] for batch in _batches(sweep, point)])
        for point in sweep.points
    ]
