"""Times things in turns, so that a busy moment of the machine hits them all alike."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass
class Timed:
    name: str
    run: Callable[[int], float]
    """Does the work a number of times, and gives the seconds that it took."""
    samples: int
    """In one piece of work."""


@dataclass
class Contest:
    ours: Timed
    peer: Timed


def calls(
    name: str,
    work: Callable[[], object],
    samples: int,
    clock: Callable[[], float] = time.process_time,
) -> Timed:
    def run(repeats: int) -> float:
        start = clock()
        for _ in range(repeats):
            work()
        return clock() - start

    return Timed(name, run, samples)


def require(name: str, right: bool) -> None:
    if not right:
        raise SystemExit(f"{name} gave a wrong output")


def rates(entrants: list[Timed], seconds: float, rounds: int) -> list[float]:
    """The median of each, in millions of samples a second."""
    repeats = [max(1, round(seconds / each.run(1))) for each in entrants]
    spent = [[e.run(r) / r for e, r in zip(entrants, repeats, strict=True)] for _ in range(rounds)]
    medians = map(statistics.median, zip(*spent, strict=True))
    return [each.samples / median / 1e6 for each, median in zip(entrants, medians, strict=True)]
