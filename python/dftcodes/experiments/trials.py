"""Runs one batch of words. Its result depends on the batch alone, wherever it runs."""

import hashlib
import json
from dataclasses import dataclass

import numpy as np
from scipy import signal

from .._arrays import Array
from .._channel import ImpulsiveChannel
from .._code import Code
from .point import BOUND, SETTINGS, Point, code_named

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
        shaping = [value for name, value in vars(self.point).items() if SETTINGS[name].metadata["data"]]
        numbers = [float(value) if isinstance(value, int) else value for value in shaping]
        return int.from_bytes(_digest([numbers, self.seed, self.index])[:7], "big")


def _digest(value: object) -> bytes:
    return hashlib.sha256(json.dumps(value).encode()).digest()[:12]


@dataclass(frozen=True)
class _Outcome:
    """One row for each word."""

    hit: Array
    found: Array
    squared_error: Array
    reliable: Array | None = None


def run_batch(batch: Batch) -> Tally:
    point = batch.point
    skipped = _WARM_UP_WORDS if point.statistics == "learnt" and point.task == "decode" else 0
    trial = _Trial(point, batch.words + skipped, batch.data_seed)
    outcome = trial.decode() if point.task == "decode" else trial.locate()
    hit, found = outcome.hit[skipped:], outcome.found[skipped:]
    errors, right = hit.sum(axis=1), (hit & found).sum(axis=1)
    squared = outcome.squared_error[skipped:]
    sums = {
        "words": np.ones(batch.words),
        "located": (hit == found).all(axis=1),
        "errors": errors,
        "errors^2": errors**2,
        "right": right,
        "right^2": right**2,
        "right*errors": right * errors,
        "squared": squared,
        "squared^2": squared**2,
    }
    if outcome.reliable is not None:
        reliable, relative = outcome.reliable[skipped:], squared / trial.clean_error
        sums |= {
            "reliable": reliable,
            "reliable_gross": reliable & (relative > 100),
            "good": relative < 10,
            "good_flagged": ~reliable & (relative < 10),
        }
    return {name: float(values.sum()) for name, values in sums.items()}


def gauss_markov(count: int, correlation: float, field: str, seed: int) -> Array:
    """Of unit variance from its first sample on."""
    drive = ImpulsiveChannel(1, seed=seed)(np.zeros(count, complex if field == "complex" else float))
    drive[1:] *= np.sqrt(1 - correlation**2)
    return signal.lfilter([1], [1, -correlation], drive)


class _Trial:
    def __init__(self, point: Point, words: int, seed: int) -> None:
        self._point, self._code = point, code_named(point.code)
        code, quantize = self._code, point.quantizer() or (lambda samples: samples)
        of_source = point.task == "side-information"
        width = code.n if of_source else code.k
        self._source = gauss_markov(words * width, point.correlation, code.field, seed)
        self._source = self._source.reshape(words, width)
        sent = self._source if of_source else code.encode(self._source)

        self._hit, impulses = np.zeros(sent.shape, bool), np.zeros_like(sent)
        allowed = point.allowed_positions
        damage = point.impulses(seed + 1).transmit(impulses[:, allowed])
        impulses[:, allowed], self._hit[:, allowed] = damage.received, damage.impulses
        channel = ImpulsiveChannel(point.channel_noise, seed=seed + 2, erasure_rate=point.erasure_rate)
        self._received = channel((sent if of_source else quantize(sent)) + impulses)
        self._hit &= ~np.isnan(self._received)

        self._told = quantize(code.syndrome(sent, point.extra))
        if not of_source:
            self._told[:, : code.n - code.k] = 0
        self._decoder = point.decoder()
        parts = 2 if code.field == "complex" else 1
        noise = point.channel_noise + parts * (point.step or 0) ** 2 / 12
        self.clean_error = max(noise * code.k / code.n, 1e-16)

    def decode(self) -> _Outcome:
        if self._point.method == BOUND:
            raise ValueError(f"{BOUND!r} is only for the tasks that locate")
        is_genie = self._point.method == "genie"
        extra = self._told[:, self._code.n - self._code.k :]
        result = self._decoder.decode(self._received, self._hit if is_genie else None, extra)
        found = self._hit if is_genie else result.errors != 0
        return _Outcome(self._hit, found, self._squared_error(result.message), result.reliable)

    def locate(self) -> _Outcome:
        point, code, count = self._point, self._code, self._point.errors or 0
        syndromes = code.syndrome(self._received, point.extra) - self._told
        true = np.nonzero(self._hit)[1].reshape(len(syndromes), count)
        positions = true if point.method == "genie" else self._decoder.locate(syndromes, count)
        if point.method == BOUND:
            misfits = [_fit(code, syndromes, each)[1] for each in (true, positions)]
            positions = np.where((misfits[0] <= misfits[1])[:, None], true, positions)

        found, errors = np.zeros_like(self._hit), np.zeros_like(self._received)
        np.put_along_axis(found, positions, True, axis=1)
        np.put_along_axis(errors, positions, _fit(code, syndromes, positions)[0], axis=1)
        repaired = self._received - errors
        if point.task == "locate":
            repaired = repaired @ np.linalg.pinv(code.generator).T
        return _Outcome(self._hit, found, self._squared_error(repaired))

    def _squared_error(self, estimate: Array) -> Array:
        return np.mean(abs(estimate - self._source) ** 2, axis=1)


def _fit(code: Code, syndromes: Array, positions: Array) -> tuple[Array, Array]:
    """The least-squares errors at these positions, and the energy that they leave."""
    rows = code.syndrome(np.eye(code.n), syndromes.shape[1] - code.n + code.k)
    if code.field == "real":
        rows, syndromes = rows.view(float), syndromes.view(float)
    matches = np.take_along_axis(np.einsum("wl,pl->wp", syndromes, rows.conj()), positions, axis=1)
    gram = (rows.conj() @ rows.T)[positions[:, :, None], positions[:, None, :]]
    values = np.linalg.solve(gram + 1e-14 * np.eye(positions.shape[1]), matches[..., None])[..., 0]
    return values, (abs(syndromes) ** 2).sum(axis=1) - (values * matches.conj()).real.sum(axis=1)
