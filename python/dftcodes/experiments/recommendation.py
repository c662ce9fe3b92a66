"""Chooses a code for a channel and a delay, by trying the candidates on it."""

import math
from dataclasses import replace

from .batch import Batch, run_batch
from .point import Point
from .results import Row, summarize

# Longer codes gain little against impulses, and cost much more to decode.
_LONGEST = 256
_SAMPLES = 60_000


def _candidates(longest_k: int, rate: float, field: str) -> list[str]:
    names = []
    top = min(longest_k, math.floor(_LONGEST * rate))
    for k in dict.fromkeys(max(1, top // part) for part in (1, 2, 4)):
        # Never more redundancy than was allowed.
        n = math.floor(k / rate + 1e-9)
        if not k < n <= _LONGEST:
            continue
        # A stride near n over the golden ratio keeps neighbours far apart, and their neighbours.
        stride = min(
            (s for s in range(1, n) if math.gcd(s, n) == 1), key=lambda s: abs(s - 0.382 * n)
        )
        kinds = ["", ",spread"] + [f",stride={stride}"] * (stride > 1)
        names += [f"{n},{k}{',complex' * (field == 'complex')}{kind}" for kind in kinds]
    return names


def rank_codes(channel: Point, longest_k: int, rate: float, field: str) -> list[Row]:
    """The best first. An encoder holds k samples, so `longest_k` is the delay allowed."""
    if not (0 < rate < 1 and longest_k >= 1):
        raise ValueError("the rate k/n must be above 0 and below 1, and the delay 1 or more")
    rows = []
    for name in _candidates(longest_k, rate, field):
        point = replace(channel, code=name)
        rows.append(
            summarize(point, [run_batch(Batch(point, 0, 0, _SAMPLES // point.coded_with.n))])
        )
    if not rows:
        raise ValueError(
            f"no code of rate {rate:g} or more has k of {longest_k} or less: allow more delay"
        )
    # By the interval's upper end, so that a code with rare bad words does not win by luck.
    return sorted(rows, key=lambda row: row["mse_high"])
