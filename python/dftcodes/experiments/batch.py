"""Runs one batch of words. Its result depends on the batch alone, wherever it runs."""

import hashlib
import json
from dataclasses import dataclass

import numpy as np

from .._code_names import code_named
from .channel_trial import run_channel_trial
from .point import SETTINGS, SIDE_TASKS, Point
from .side_trial import run_side_trial

Tally = dict[str, float]
"""Sums over words, which add up across batches."""

_BATCH_SAMPLES = 2**17
# A decoder that learns its statistics is measured after this many words.
_WARM_UP_WORDS = 1000


@dataclass(frozen=True)
class Batch:
    point: Point
    seed: int
    index: int
    words: int

    @staticmethod
    def size_for(point: Point) -> int:
        return _BATCH_SAMPLES // code_named(point.code).n

    @property
    def key(self) -> str:
        return _digest([vars(self.point), self.seed, self.index, self.words]).hex()

    @property
    def data_seed(self) -> int:
        """The same for every method, so that all see the same words."""
        # Defaults are left out, so that a new setting does not change the old sweeps' numbers.
        shaping = {
            name: value if isinstance(value, str) else f"{value:.9g}"
            for name, value in sorted(vars(self.point).items())
            if SETTINGS[name].metadata["data"] and value != SETTINGS[name].default
        }
        return int.from_bytes(_digest([shaping, self.seed, self.index])[:7], "big")


def _digest(value: object) -> bytes:
    return hashlib.sha256(json.dumps(value).encode()).digest()[:12]


def run_batch(batch: Batch) -> Tally:
    point = batch.point
    skipped = (
        _WARM_UP_WORDS
        if point.statistics == "learnt" and not point.task.startswith("locate")
        else 0
    )
    run = run_side_trial if point.task in SIDE_TASKS else run_channel_trial
    outcome = run(point, batch.words + skipped, batch.data_seed)
    hit, found = outcome.hit[skipped:], outcome.found[skipped:]
    errors, right = hit.sum(axis=1), (hit & found).sum(axis=1)
    squared = outcome.squared_error[skipped:]
    sums = {
        "words": np.ones(batch.words),
        "located": (hit == found).all(axis=1),
        "counted": outcome.counted[skipped:],
        "errors": errors,
        "errors^2": errors**2,
        "right": right,
        "right^2": right**2,
        "right*errors": right * errors,
        "squared": squared,
        "squared^2": squared**2,
    }
    if outcome.reliable is not None:
        reliable, relative = outcome.reliable[skipped:], squared / outcome.clean_error
        sums |= {
            "reliable": reliable,
            "reliable_gross": reliable & (relative > 100),
            "good": relative < 10,
            "good_flagged": ~reliable & (relative < 10),
        }
    if outcome.bits_per_sample is not None:
        sums["bits"] = outcome.bits_per_sample[skipped:]
    return {name: float(values.sum()) for name, values in sums.items()}
