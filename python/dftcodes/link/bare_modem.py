"""The blocks that carry any values, with no code of ours."""

from collections.abc import Callable

from .._arrays import whole_number
from .._native import (
    ComplexDemodulatorBlock,
    ComplexModulatorBlock,
    DemodulatorOptions,
    LinkTuning,
    ModulatorOptions,
    NativeReception,
    RealDemodulatorBlock,
    RealModulatorBlock,
)
from ..radio.tuning import DEFAULT_SYMBOL_RATE
from .reception import LiveReception, Reception


def _word_length(given: int | None) -> int:
    return 0 if given is None else whole_number("word_length", given)


class _Modulator:
    def __init__(
        self,
        *,
        symbol_rate: float = DEFAULT_SYMBOL_RATE,
        radio_rate: float | None = None,
        offset: float = 0.0,
        padding: float = 0.0,
        length_tag: str = "packet_len",
        word_length: int | None = None,
    ) -> None:
        tuning = LinkTuning(symbol_rate, radio_rate, offset)
        options = ModulatorOptions(tuning, padding, _word_length(word_length))
        super().__init__(options, length_tag)  # type: ignore[call-arg]


class _Demodulator:
    _reception: Callable[[], NativeReception]

    def __init__(
        self,
        word_length: int | None = None,
        *,
        symbol_rate: float = DEFAULT_SYMBOL_RATE,
        radio_rate: float | None = None,
        offset: float = 0.0,
    ) -> None:
        tuning = LinkTuning(symbol_rate, radio_rate, offset)
        options = DemodulatorOptions(tuning, _word_length(word_length))
        super().__init__(options)  # type: ignore[call-arg]

    def reception(self) -> Reception:
        """The counts of this run so far, which go on changing. A complex value is two samples."""
        return LiveReception(self._reception)


class modulator_fc(_Modulator, RealModulatorBlock):
    """Turns any floats into IQ samples for a radio, 1.6 of them for each symbol on the air.

    Rates, offset, padding and packets are those of `transmitter`. NaN and infinity are sent as 0.

    word_length: keeps words of that many values in step when an unlock() drops some.
    """


class modulator_cc(_Modulator, ComplexModulatorBlock):
    """Like `modulator_fc` for complex values, 0.8 of them for each symbol on the air."""


class demodulator_cf(_Demodulator, RealDemodulatorBlock):
    """Turns IQ samples from a radio into the floats that a modulator was given.

    An optional second output gives each value's noise variance, for a decoder's `noise_scale`. A
    lost value is NaN, and its variance infinite. Rates, offset, tags and the port "status" are
    those of `receiver`.

    word_length: tags the first of every so many values with "word_start", for a decoder.
    """


class demodulator_cc(_Demodulator, ComplexDemodulatorBlock):
    """Like `demodulator_cf` for complex values. A variance is that of both parts together."""
