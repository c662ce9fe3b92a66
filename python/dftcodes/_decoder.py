from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_mask, as_samples, as_words, whole_number, whole_numbers, widened
from ._code import Code
from ._native import NativeDecoder, Statistics


@dataclass(frozen=True)
class Decoded:
    """What a decoder made of some words."""

    message: Array
    """(..., k)."""
    errors: Array
    """(..., n): the impulses found, and zero elsewhere."""
    count: Array
    """(...): how many impulses were found. Erasures are not counted."""
    reliable: Array
    """(...): False where the word could not be decoded, or was in doubt."""
    predicted_error: Array
    """(..., n): the squared error to expect in each repaired sample."""


def _as_noise_scale(values: ArrayLike, shape: tuple[int, ...]) -> Array:
    scales = as_samples("noise_scale", values)
    if scales.dtype.kind == "c" or (scales < 0).any():
        raise ValueError("noise_scale is a ratio of variances, and cannot be negative or complex")
    try:
        scales = np.broadcast_to(scales, shape)
    except ValueError:
        raise ValueError(
            f"noise_scale must broadcast to the shape {shape}, but its shape is {scales.shape}"
        ) from None
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(scales, np.float32)


class Decoder:
    """Removes impulses and erasures from words of a code.

    A statistic left as None is learnt from the words, in order and across calls.

    method: one of `decoder_methods()`.
    count_rule: how the papers' methods count errors, "threshold" or "singular-values".
    false_alarm: the chance that "threshold" finds an error in a word that has none.
    erasure_method: "regularized"; for methods other than "bayes" also "least-squares" or "bert".
    positions: the only positions at which errors are looked for.
    threads: how many share a long array. The results are the same for any number.
    """

    def __init__(
        self,
        code: Code,
        method: str = "bayes",
        noise_variance: float | None = None,
        impulse_variance: float | None = None,
        impulse_rate: float | None = None,
        *,
        count_rule: str = "threshold",
        false_alarm: float = 1e-3,
        erasure_method: str = "regularized",
        positions: Iterable[int] | None = None,
        threads: int = 1,
    ) -> None:
        if not isinstance(code, Code):
            raise TypeError(f"code must be a Code, such as Code(64, 32), not {code!r}")
        self._code = code
        self._threads = whole_number("threads", threads)
        if not 1 <= self._threads <= 64:
            raise ValueError(f"threads must be from 1 to 64, not {threads}")
        self._make = partial(
            NativeDecoder,
            code,
            method,
            noise_variance,
            impulse_variance,
            impulse_rate,
            count_rule=count_rule,
            false_alarm=false_alarm,
            erasure_method=erasure_method,
            positions=None if positions is None else whole_numbers("positions", positions),
        )
        self._by_extra = {0: self._make()}
        self._latest_extra = 0

    @property
    def code(self) -> Code:
        return self._code

    def statistics(self) -> Statistics:
        """The statistics in use, given or learnt."""
        return self._latest.statistics()

    def problem(self) -> str:
        """Why words were last flagged as out of step or of another code; "" if none have been."""
        return self._latest.problem()

    def threshold(self) -> float:
        """The eigenvalue above which the papers' methods count an error; NaN for the others."""
        return self._latest.unit_threshold() * self.statistics().noise_variance

    def decode(
        self,
        received: ArrayLike,
        erased: ArrayLike | None = None,
        extra: ArrayLike | None = None,
        *,
        noise_scale: ArrayLike | None = None,
    ) -> Decoded:
        """Decodes words of shape (..., n).

        erased: a mask like `received`. NaN and infinity are erasures too. For "genie" it marks
            the true errors.
        extra: (..., count), the sent words' extra syndrome samples, which are the last `count` of
            `code.syndrome(sent, count)`.
        noise_scale: like `received`, or broadcast to it. Each sample's noise variance is
            `noise_variance` times this. Infinity and NaN are erasures.
        """
        words = as_words("received", received, self._code.n, self._code.field)
        leading = words.shape[:-1]
        mask = None if erased is None else as_mask(erased, words.shape)
        samples = None if extra is None else widened(as_samples("extra", extra, "complex"))
        if samples is not None and (samples.ndim == 0 or samples.shape[:-1] != leading):
            raise ValueError(
                f"extra must have one row for each word, as in {(*leading, 2)}, "
                f"but its shape is {samples.shape}"
            )
        scales = None if noise_scale is None else _as_noise_scale(noise_scale, words.shape)
        native = self._with_extra(0 if samples is None else samples.shape[-1])
        message, errors, count, reliable, predicted = native.decode(
            words, mask, samples, scales, self._threads
        )
        return Decoded(
            message.reshape(*leading, self._code.k),
            errors.reshape(words.shape),
            count.reshape(leading),
            reliable.view(bool).reshape(leading),
            predicted.reshape(words.shape),
        )

    def locate(self, syndrome: ArrayLike, count: int) -> Array:
        """(..., n - k + extra) syndromes of the errors -> (..., count) sorted positions, from 0."""
        samples = widened(as_samples("syndrome", syndrome, "complex"))
        checks = self._code.n - self._code.k
        if samples.ndim == 0 or not checks <= samples.shape[-1] <= self._code.n:
            raise ValueError(
                f"syndrome must have {checks} to {self._code.n} samples in its last axis, "
                f"but its shape is {samples.shape}"
            )
        count = whole_number("count", count)
        positions = self._with_extra(samples.shape[-1] - checks).locate(
            samples, count, self._threads
        )
        return positions.reshape(*samples.shape[:-1], count)

    def __getstate__(self) -> dict[str, Any]:
        learnt = {count: native._save() for count, native in self._by_extra.items()}
        return vars(self) | {"_by_extra": learnt}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._by_extra = {count: self._make(extra=count) for count in state["_by_extra"]}
        for count, learnt in state["_by_extra"].items():
            self._by_extra[count]._restore(learnt)

    @property
    def _latest(self) -> NativeDecoder:
        return self._by_extra[self._latest_extra]

    def _with_extra(self, count: int) -> NativeDecoder:
        if count not in self._by_extra:
            self._by_extra[count] = self._make(extra=count)
        self._latest_extra = count
        return self._by_extra[count]
