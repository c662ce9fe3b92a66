from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from ._arrays import Array, as_samples
from ._native import NativeChannel
from ._pickling import restored

_IMPULSE, _ERASURE = 1, 2


@dataclass(frozen=True)
class Transmission:
    """The channel's output, and masks of what it did to each sample."""

    received: Array
    impulses: Array
    erased: Array


class ImpulsiveChannel(NativeChannel):
    """Adds Gaussian noise, impulses and erasures (NaN) to samples, as one stream across calls.

    impulse_rate is the share of samples hit, in bursts of burst_length. shape is "gaussian", or
    "fixed" for one size with a random sign or phase. errors_per_word, with word_length, hits
    exactly that many samples of each word instead.
    """

    def __call__(self, samples: ArrayLike) -> Array:
        return self.transmit(samples).received

    def transmit(self, samples: ArrayLike) -> Transmission:
        """The same, with the true positions of the impulses and erasures."""
        sent = as_samples("samples", samples)
        received, marks = (array.reshape(sent.shape) for array in self._transmit(sent))
        return Transmission(received, marks == _IMPULSE, marks == _ERASURE)

    def __reduce__(self) -> tuple[Any, ...]:
        return restored, (type(self), NativeChannel, (), self._save()), vars(self)
