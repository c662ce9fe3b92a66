"""One point of a sweep: everything that decides its numbers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import scipy

from .._arrays import whole_number
from .._channel import ImpulsiveChannel
from .._code import Code
from .._code_names import code_named, tidy_name
from .._decoder import Decoder
from .._native import decoder_methods
from .._quantizer import Quantizer

BOUND = "bound"
"""Not a decoder: counts a word as located unless "bayes" finds a set that fits it better than the
true one does. No search by fit can locate more."""

SIDE_TASKS = ("syndrome", "parity", "joint")


def _one_of(*choices: str) -> Callable[[Any], str]:
    def parse(value: Any) -> str:
        if (text := str(value).strip().lower()) not in choices:
            raise ValueError(f"must be one of {', '.join(choices)}, not {value!r}")
        return text

    return parse


def _number(lowest: float, highest: float, whole: bool = False) -> Callable[[Any], float]:
    def parse(value: Any) -> float:
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not lowest <= number <= highest:
            raise ValueError(f"must be a number from {lowest:g} to {highest:g}, not {value!r}")
        return whole_number("it", number) if whole else number

    return parse


def _code(value: Any) -> str:
    name = tidy_name(str(value))
    code_named(name)
    return name


def _setting(
    default: Any, parse: Callable[[Any], Any], meaning: str, shapes_data: bool = True
) -> Any:
    return field(default=default, metadata={"parse": parse, "help": meaning, "data": shapes_data})


@dataclass(frozen=True)
class Point:
    task: str = _setting(
        "decode",
        _one_of("decode", "locate", "locate-syndrome", *SIDE_TASKS),
        "decode; locate, with the count known; locate-syndrome, the same from a source's quantized "
        "syndromes; or, against side information, syndrome, parity or joint",
    )
    code: str = _setting(
        "17,9", _code, "such as 17,9 or 64,32,spread or 16,8,dct or 16,8,complex,stride=3"
    )
    method: str = _setting("bayes", _one_of(*decoder_methods(), BOUND), "the decoder", False)
    extra: int = _setting(
        0, _number(0, 1023, True), "extra syndrome samples; for syndrome, the most asked for", False
    )
    statistics: str = _setting("known", _one_of("known", "learnt"), "known or learnt", False)
    count_rule: str = _setting(
        "threshold", _one_of("threshold", "singular-values"), "or singular-values", False
    )
    erasure_method: str = _setting(
        "regularized",
        _one_of("regularized", "least-squares", "bert"),
        "least-squares or bert",
        False,
    )
    correlation: float = _setting(0.0, _number(-0.9999, 0.9999), "of the unit Gauss-Markov source")
    snr: float | None = _setting(
        None, _number(-100, math.inf), "1 / noise variance in dB; 30 unless there is a quantizer"
    )
    step: float | None = _setting(
        None, _number(1e-9, 1e9), "of the quantizer; with only bits, it spans 4 deviations"
    )
    bits: int | None = _setting(
        None, _number(1, 24, True), "of the quantizer; with only step, it never saturates"
    )
    impulse_variance: float = _setting(10.0, _number(0, 1e30), "for each sample hit")
    ceqnr: float | None = _setting(
        None, _number(-100, 300), "instead: the impulses' power over step^2 / 12, in dB"
    )
    shape: str = _setting("gaussian", _one_of("gaussian", "fixed"), "of the impulses; or fixed")
    impulse_rate: float = _setting(0.04, _number(0, 1), "the share of samples hit")
    burst_length: int = _setting(1, _number(1, 2**20, True), "samples hit in a row")
    errors: int | None = _setting(None, _number(0, 1024, True), "instead: exactly so many a word")
    positions: str = _setting(
        "all", _one_of("all", "even", "odd"), "where errors fall and are looked for: or even, odd"
    )
    erasure_rate: float = _setting(0.0, _number(0, 1), "the share of samples lost")
    background: float | None = _setting(
        None, _number(0, 1e9), "instead of snr: the noise's deviation over the impulses'"
    )

    def __post_init__(self) -> None:
        if self.bits and self.step is None:
            object.__setattr__(self, "step", 8 * self._quantized_deviation() / 2**self.bits)

    def _quantized_deviation(self) -> float:
        code = self.coded_with
        rows = code.parity_check.real if self.task.endswith("syndrome") else code.generator
        if self.task in ("parity", "joint"):
            rows = np.delete(rows, code.systematic_positions, axis=0)
        covariance = scipy.linalg.toeplitz(self.correlation ** np.arange(rows.shape[1]))
        return float(np.sqrt(np.mean(np.sum(rows @ covariance * rows.conj(), axis=1).real)))

    @property
    def coded_with(self) -> Code:
        return code_named(self.code + ",systematic" * (self.task in ("parity", "joint")))

    @property
    def channel_noise(self) -> float:
        if self.background is not None:
            return self.background**2 * self.impulse_power
        if self.snr is None:
            return 0.0 if self.step else 1e-3
        return 10 ** (-self.snr / 10)

    @property
    def impulse_power(self) -> float:
        if self.ceqnr is None or self.step is None:
            return self.impulse_variance
        return 10 ** (self.ceqnr / 10) * self.step**2 / 12

    @property
    def allowed_positions(self) -> range:
        size = self.coded_with.k if self.task == "parity" else self.coded_with.n
        return range(self.positions == "odd", size, 1 + (self.positions != "all"))

    def quantizer(self) -> Quantizer | None:
        return Quantizer(self.bits or 24, self.step) if self.step else None

    def impulses(self, seed: int) -> ImpulsiveChannel:
        """For the allowed positions alone."""
        timing: dict[str, Any] = {
            "impulse_rate": self.impulse_rate,
            "burst_length": self.burst_length,
        }
        if self.errors is not None:
            timing = {"errors_per_word": self.errors, "word_length": len(self.allowed_positions)}
        return ImpulsiveChannel(0, self.impulse_power, seed=seed, shape=self.shape, **timing)

    def told(self, noise: float) -> tuple[float | None, float | None, float | None]:
        """The statistics that the decoder is given."""
        if self.statistics == "learnt":
            return None, None, None
        count, size = self.errors, len(self.allowed_positions)
        return noise, self.impulse_power, self.impulse_rate if count is None else count / size

    # One sweep holds methods to which a choice applies, and ones to which it does not.
    @property
    def _searches(self) -> bool:
        return self.method in ("bayes", "genie", "exhaustive", BOUND)

    @property
    def used_count_rule(self) -> str:
        return "threshold" if self._searches or self.method == "linear" else self.count_rule

    def decoder(self) -> Decoder:
        code = self.coded_with
        complex_syndrome = self.task == "locate-syndrome" and code.transform == "dft"
        parts = 2 if code.field == "complex" or complex_syndrome else 1
        noise = self.channel_noise + parts * (self.step or 0) ** 2 / 12
        return Decoder(
            code,
            "bayes" if self.method == BOUND else self.method,
            *self.told(noise),
            count_rule=self.used_count_rule,
            erasure_method="regularized" if self._searches else self.erasure_method,
            positions=self.allowed_positions,
        )

    def check(self) -> None:
        """Refuses settings that contradict each other, whatever the code and method."""
        if self.step is None and (self.ceqnr is not None or self.task in SIDE_TASKS):
            raise ValueError(
                "ceqnr and coding against side information need a quantizer: give step or bits"
            )
        if self.task in SIDE_TASKS and (self.positions, self.erasure_method) != (
            "all",
            "regularized",
        ):
            raise ValueError(f"the task {self.task} takes no positions or erasure-method")
        if self.errors is not None and self.burst_length > 1:
            raise ValueError("errors and burst-length exclude each other")
        if self.task.startswith("locate") and (self.errors is None or self.erasure_rate):
            raise ValueError(f"the task {self.task} needs errors, the count, and takes no erasures")


SETTINGS = {setting.name: setting for setting in fields(Point)}
