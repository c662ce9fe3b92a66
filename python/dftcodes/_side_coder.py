"""Wyner-Ziv coding: a source is compressed against side information that only the decoder has."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_mask, as_words, whole_number, whole_numbers, widened
from ._code import Code
from ._decoder import Decoded
from ._native import Binning, DecoderOptions, SideDecoder, SideOptions, Statistics
from ._quantizer import Quantizer

_Arguments = tuple[Any, ...]


@dataclass(frozen=True)
class Recovered(Decoded):
    """Its arrays have the source's shape, and `errors` are those of the side information."""

    bits: Array
    """(...): what was sent for each word, with any padding and extra samples."""


class SideCoder:
    """What the two schemes share."""

    def __init__(self, binning: _Arguments, options: _Arguments, side: _Arguments) -> None:
        self._arguments = binning, options, side
        self._binning = Binning(*binning)
        self._options, self._side = DecoderOptions(*options), SideOptions(*side)
        self._decoder = SideDecoder(self._binning, self._options, self._side)

    def __getstate__(self) -> _Arguments:
        natives = Binning | DecoderOptions | SideOptions | SideDecoder
        plain = {name: each for name, each in vars(self).items() if not isinstance(each, natives)}
        return plain, self.overloads, self._decoder._save()

    def __setstate__(self, state: _Arguments) -> None:
        plain, overloads, learnt = state
        vars(self).update(plain)
        SideCoder.__init__(self, *self._arguments)
        self._binning.overloads = overloads
        self._decoder._restore(learnt)

    @property
    def overloads(self) -> int:
        """How many of the values so far fell outside the quantizer's range."""
        return self._binning.overloads

    def statistics(self) -> Statistics:
        """Those of the side information less the source, given or learnt."""
        return self._decoder.statistics()

    def threshold(self) -> float:
        """The eigenvalue above which the papers' methods count an error; NaN for the others."""
        return self._decoder.threshold()

    def encode(self, x: ArrayLike, packed: bool = False) -> Array:
        """Each word of the source -> its quantized values or, if `packed`, its uint8 bytes."""
        source, binning = self._source_words("x", x), self._binning
        sent = binning.encode(source)
        if packed:
            return binning.pack(sent).reshape(*source.shape[:-1], binning.packed_length)
        return sent.reshape(*source.shape[:-1], binning.sent_length)

    def decode(
        self, sent: ArrayLike, side: ArrayLike, erased: ArrayLike | None = None
    ) -> Recovered:
        """`sent` is packed if it is uint8. `erased` masks `side`; for "genie", its true errors."""
        return self._decode(sent, side, erased, None)

    def __repr__(self) -> str:
        lengths = f"{self._binning.source_length} samples as {self._binning.sent_bits} bits"
        return f"<{type(self).__name__}: {lengths}>"

    def _source_words(self, name: str, values: ArrayLike) -> Array:
        return widened(as_words(name, values, self._binning.source_length, "real"))

    def _decode(
        self, sent: ArrayLike, side: ArrayLike, erased: ArrayLike | None, source: Array | None
    ) -> Recovered:
        binning, known = self._binning, self._source_words("side", side)
        packed = np.asarray(sent).dtype == np.uint8
        size = binning.packed_length if packed else binning.sent_length
        values, leading = widened(as_words("sent", sent, size, "real")), known.shape[:-1]
        if values.shape[:-1] != leading:
            raise ValueError(
                "the side information must have one word for each that was sent, "
                f"but their shapes are {known.shape} and {values.shape}"
            )
        if packed:
            values = binning.unpack(values.astype(np.uint8))
        mask = None if erased is None else as_mask(erased, known.shape)
        message, errors, count, reliable, predicted, extra_bits = self._decoder.decode(
            values, known, mask, source
        )
        return Recovered(
            message.reshape(known.shape),
            errors.reshape(known.shape),
            count.reshape(leading),
            reliable.view(bool).reshape(leading),
            predicted.reshape(known.shape),
            extra_bits.reshape(leading) + (8 * size if packed else binning.sent_bits),
        )


def _binning(code: Code, quantizer: Quantizer, scheme: str, punctured: Iterable[int]) -> _Arguments:
    if not isinstance(code, Code) or not isinstance(quantizer, Quantizer):
        raise TypeError(
            "this needs a Code and a Quantizer, such as Code(10, 5), Quantizer(6, 0.03)"
        )
    return code, scheme, quantizer.bits, quantizer.step, whole_numbers("punctured", punctured)


class SyndromeCoder(SideCoder):
    """Sends the n - k real values of the syndrome of each n samples.

    The statistics are those of the side information less the source, and the rest is as in
    `Decoder`. max_extra: the most extra syndrome samples that a doubtful word may ask for.
    """

    def __init__(
        self,
        code: Code,
        quantizer: Quantizer,
        method: str = "bayes",
        noise_variance: float | None = None,
        impulse_variance: float | None = None,
        impulse_rate: float | None = None,
        *,
        count_rule: str = "threshold",
        false_alarm: float = 1e-3,
        max_extra: int = 0,
    ) -> None:
        super().__init__(
            _binning(code, quantizer, "syndrome", ()),
            (method, noise_variance, impulse_variance, impulse_rate, count_rule, false_alarm),
            (None, whole_number("max_extra", max_extra)),
        )

    def exchange(self, x: ArrayLike, side: ArrayLike, erased: ArrayLike | None = None) -> Recovered:
        """Runs both ends, with a decoder that asks for extra samples while it is in doubt."""
        source = self._source_words("x", x)
        return self._decode(self.encode(source), side, erased, source)


class ParityCoder(SideCoder):
    """Sends the n - k parity samples of each k samples, with a systematic code.

    The statistics are as in `SyndromeCoder`. punctured: parity samples, from 0, that are not sent.
    channel_noise: the variance of the noise on the parity's way, even 0. Impulses and NaN there
        are then repaired too, which is joint source-channel coding.
    """

    def __init__(
        self,
        code: Code,
        quantizer: Quantizer,
        method: str = "bayes",
        noise_variance: float | None = None,
        impulse_variance: float | None = None,
        impulse_rate: float | None = None,
        *,
        count_rule: str = "threshold",
        false_alarm: float = 1e-3,
        punctured: Iterable[int] = (),
        channel_noise: float | None = None,
    ) -> None:
        super().__init__(
            _binning(code, quantizer, "parity", punctured),
            (method, noise_variance, impulse_variance, impulse_rate, count_rule, false_alarm),
            (channel_noise, 0),
        )
