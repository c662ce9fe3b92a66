"""Words through a channel: decoded, or their errors located with the count known."""

import numpy as np

from .._arrays import Array
from .._channel import ImpulsiveChannel
from .._code import Code
from .._native import gauss_markov
from .outcome import Outcome
from .point import BOUND, Point


def run_channel_trial(point: Point, words: int, seed: int) -> Outcome:
    trial = _Trial(point, words, seed)
    return trial.decode() if point.task == "decode" else trial.locate()


class _Trial:
    def __init__(self, point: Point, words: int, seed: int) -> None:
        self._point, self._code = point, point.coded_with
        code, quantize = self._code, point.quantizer() or (lambda samples: samples)
        of_source = point.task == "locate-syndrome"
        width = code.n if of_source else code.k
        source: Array = gauss_markov(words * width, point.correlation, seed=seed)
        if code.field == "complex":
            source = (
                source + 1j * gauss_markov(len(source), point.correlation, seed=seed + 3)
            ) / 2**0.5
        self._source = source.reshape(words, width)
        sent = self._source if of_source else code.encode(self._source)

        self._hit, impulses = np.zeros(sent.shape, bool), np.zeros_like(sent)
        allowed = point.allowed_positions
        damage = point.impulses(seed + 1).transmit(impulses[:, allowed])
        impulses[:, allowed], self._hit[:, allowed] = damage.received, damage.impulses
        channel = ImpulsiveChannel(
            point.channel_noise, seed=seed + 2, erasure_rate=point.erasure_rate
        )
        self._received = channel((sent if of_source else quantize(sent)) + impulses)
        self._hit &= ~np.isnan(self._received)

        self._told = quantize(code.syndrome(sent, point.extra))
        if not of_source:
            self._told[:, : code.n - code.k] = 0
        self._decoder = point.decoder()
        parts = 2 if code.field == "complex" else 1
        noise = point.channel_noise + parts * (point.step or 0) ** 2 / 12
        self._clean_error = max(noise * code.k / code.n, 1e-16)

    def decode(self) -> Outcome:
        if self._point.method == BOUND:
            raise ValueError(f"{BOUND!r} is only for the tasks that locate")
        is_genie = self._point.method == "genie"
        extra = self._told[:, self._code.n - self._code.k :]
        result = self._decoder.decode(self._received, self._hit if is_genie else None, extra)
        found = self._hit if is_genie else result.errors != 0
        return self._outcome(found, result.message, result.reliable)

    def locate(self) -> Outcome:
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
        return self._outcome(found, repaired)

    def _outcome(self, found: Array, estimate: Array, reliable: Array | None = None) -> Outcome:
        counted = found.sum(axis=1) == self._hit.sum(axis=1)
        squared = np.mean(abs(estimate - self._source) ** 2, axis=1)
        return Outcome(self._hit, found, counted, squared, self._clean_error, reliable)


def _fit(code: Code, syndromes: Array, positions: Array) -> tuple[Array, Array]:
    """The least-squares errors at these positions, and the energy that they leave."""
    rows = code.syndrome(np.eye(code.n), syndromes.shape[1] - code.n + code.k)
    if code.field == "real":
        rows, syndromes = rows.view(float), syndromes.view(float)
    matches = np.take_along_axis(np.einsum("wl,pl->wp", syndromes, rows.conj()), positions, axis=1)
    gram = (rows.conj() @ rows.T)[positions[:, :, None], positions[:, None, :]]
    values = np.linalg.solve(gram + 1e-14 * np.eye(positions.shape[1]), matches[..., None])[..., 0]
    return values, (abs(syndromes) ** 2).sum(axis=1) - (values * matches.conj()).real.sum(axis=1)
