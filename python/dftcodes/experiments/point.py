"""One point of a sweep: everything that decides its numbers."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Any

from .._arrays import whole_number
from .._channel import ImpulsiveChannel
from .._code import Code
from .._decoder import Decoder
from .._native import decoder_methods
from .._quantizer import Quantizer

BOUND = "bound"
"""Not a decoder: counts a word as located unless "bayes" finds a set that fits it better than the
true one does. No search by fit can locate more."""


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


@lru_cache(maxsize=8)
def code_named(name: str) -> Code:
    """From "n,k" and any of complex, spread, systematic and stride=S."""
    words = re.split(r"[\s,]+", name.strip(" ()"))
    if len(words) < 2 or not (words[0].isdecimal() and words[1].isdecimal()):
        raise ValueError(f"must be like 17,9 or 64,32,spread or 16,8,complex,stride=3, not {name!r}")
    options: dict[str, Any] = {}
    for word in words[2:]:
        if word in ("real", "complex"):
            options["field"] = word
        elif word in ("bch", "spread"):
            options["parity"] = word
        elif word == "systematic":
            options[word] = True
        elif re.fullmatch(r"stride=\d+", word):
            options["stride"] = int(word.removeprefix("stride="))
        else:
            raise ValueError(f"takes complex, spread, systematic and stride=S, not {word!r}")
    return Code(int(words[0]), int(words[1]), **options)


def _code(value: Any) -> str:
    text = re.sub(r"\s*=\s*", "=", str(value).lower())
    name = ",".join(re.split(r"[\s,]+", text.strip().strip("()").strip()))
    code_named(name)
    return name


def _setting(default: Any, parse: Callable[[Any], Any], meaning: str, shapes_data: bool = True) -> Any:
    return field(default=default, metadata={"parse": parse, "help": meaning, "data": shapes_data})


@dataclass(frozen=True)
class Point:
    task: str = _setting(
        "decode",
        _one_of("decode", "locate", "side-information"),
        "decode; locate, with the count known; or side-information, the same from quantized "
        "syndromes of a source",
    )
    code: str = _setting("17,9", _code, "such as 17,9 or 64,32,spread or 16,8,complex,stride=3")
    method: str = _setting("bayes", _one_of(*decoder_methods(), BOUND), "the decoder", False)
    extra: int = _setting(0, _number(0, 1023, True), "extra syndrome samples", False)
    statistics: str = _setting("known", _one_of("known", "learnt"), "known or learnt", False)
    count_rule: str = _setting(
        "threshold", _one_of("threshold", "singular-values"), "or singular-values", False
    )
    erasure_method: str = _setting(
        "regularized", _one_of("regularized", "least-squares", "bert"), "least-squares or bert", False
    )
    correlation: float = _setting(0.0, _number(-0.9999, 0.9999), "of the unit Gauss-Markov source")
    snr: float | None = _setting(
        None, _number(-100, math.inf), "1 / noise variance in dB; 30 unless there is a quantizer"
    )
    step: float | None = _setting(None, _number(1e-9, 1e9), "quantize with this step")
    bits: int | None = _setting(None, _number(1, 24, True), "and saturate at this many bits")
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

    @property
    def channel_noise(self) -> float:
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
        return range(self.positions == "odd", code_named(self.code).n, 1 + (self.positions != "all"))

    def quantizer(self) -> Quantizer | None:
        return Quantizer(self.bits or 24, self.step) if self.step else None

    def impulses(self, seed: int) -> ImpulsiveChannel:
        """For the allowed positions alone."""
        timing: dict[str, Any] = {"impulse_rate": self.impulse_rate, "burst_length": self.burst_length}
        if self.errors is not None:
            timing = {"errors_per_word": self.errors, "word_length": len(self.allowed_positions)}
        return ImpulsiveChannel(0, self.impulse_power, seed=seed, shape=self.shape, **timing)

    def decoder(self) -> Decoder:
        code, allowed = code_named(self.code), self.allowed_positions
        parts = 2 if code.field == "complex" or self.task == "side-information" else 1
        noise = self.channel_noise + parts * (self.step or 0) ** 2 / 12
        rate = self.impulse_rate if self.errors is None else self.errors / len(allowed)
        known = (noise, self.impulse_power, rate) if self.statistics == "known" else (None,) * 3
        # One sweep holds methods to which these choices apply, and ones to which they do not.
        searches = self.method in ("bayes", "genie", "exhaustive", BOUND)
        return Decoder(
            code,
            "bayes" if self.method == BOUND else self.method,
            *known,
            count_rule="threshold" if searches or self.method == "linear" else self.count_rule,
            erasure_method="regularized" if searches else self.erasure_method,
            positions=allowed,
        )

    def check(self) -> None:
        """Refuses settings that contradict each other, whatever the code and method."""
        if self.step is None and (self.ceqnr is not None or self.bits is not None):
            raise ValueError("ceqnr and bits need a quantizer: give step too")
        if self.errors is not None and self.burst_length > 1:
            raise ValueError("errors and burst-length exclude each other")
        if self.task != "decode" and (self.errors is None or self.erasure_rate):
            raise ValueError(f"the task {self.task} needs errors, the count, and takes no erasures")


SETTINGS = {setting.name: setting for setting in fields(Point)}
