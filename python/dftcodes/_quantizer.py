from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_samples, whole_number
from ._native import NativeQuantizer
from ._pickling import restored


class Quantizer(NativeQuantizer):
    """A uniform, mid-rise, saturating quantizer with 2**bits levels, `step` apart.

    Complex samples are quantized part by part. NaN and infinity give NaN, or the index -1.
    `overloads` counts the values so far that fell outside the range.
    """

    def __init__(self, bits: int, step: float) -> None:
        super().__init__(whole_number("bits", bits), step)

    def __call__(self, x: ArrayLike) -> Array:
        samples = as_samples("x", x)
        return self._quantize(_parts(samples)).view(samples.dtype).reshape(samples.shape)

    def indices(self, x: ArrayLike) -> Array:
        """From 0 to 2**bits - 1. Complex samples gain a last axis of two: real, imaginary."""
        samples = as_samples("x", x)
        pairs = (2,) if np.iscomplexobj(samples) else ()
        return self._indices(_parts(samples)).reshape(samples.shape + pairs)

    def values(self, indices: ArrayLike) -> Array:
        """The real level of each index."""
        array = np.asarray(indices)
        if array.size and array.dtype.kind not in "iu":
            raise TypeError(f"indices must be whole numbers, not {array.dtype}")
        narrowed = array.astype(np.int32, order="C")
        if not np.array_equal(narrowed, array):
            raise ValueError(f"indices must be between -1 and {2**self.bits - 1}")
        return self._values(narrowed.ravel()).reshape(array.shape)

    def __reduce__(self) -> tuple[Any, ...]:
        return (
            restored,
            (type(self), NativeQuantizer, (self.bits, self.step), self.overloads),
            vars(self),
        )

    def __repr__(self) -> str:
        return f"Quantizer({self.bits}, {self.step})"


def _parts(samples: Array) -> Array:
    return samples.reshape(-1).view(samples.real.dtype)
