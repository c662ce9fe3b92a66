"""Turns what users pass into what the C++ core takes, or says why it cannot."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def as_samples(name: str, values: ArrayLike, field: str | None = None) -> Array:
    """A contiguous array of `field`, or of the values' own. Single precision stays single."""
    array = np.asarray(values)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, not {array.dtype}")
    is_complex = array.dtype.kind == "c"
    if is_complex and field == "real":
        raise ValueError(f"{name} is complex but the code is real: use field='complex'")
    dtype = np.dtype(np.float32 if array.dtype.char in "fF" else np.float64)
    if is_complex or field == "complex":
        dtype = np.promote_types(dtype, np.complex64)
    return np.require(array, dtype, ["C", "A"])


def as_words(name: str, values: ArrayLike, size: int, field: str) -> Array:
    """Like `as_samples`, with one word of `size` samples in the last axis."""
    array = as_samples(name, values, field)
    if array.shape == (0,):
        return array.reshape(0, size)
    if array.shape[-1:] != (size,):
        raise ValueError(
            f"{name} must have {size} samples in its last axis, but its shape is {array.shape}"
        )
    return array


def widened(samples: Array) -> Array:
    return samples.astype(np.promote_types(samples.dtype, np.float64), copy=False)


def whole_number(name: str, value: Any) -> int:
    """Takes 16.0 as well as 16, as GRC's sliders and arithmetic give it."""
    try:
        whole = int(value)
    except (TypeError, ValueError, OverflowError):
        whole = None
    if whole is None or whole != value:
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    if abs(whole) >= 2**31:
        raise ValueError(f"{name} is too large: {value}")
    return whole


def whole_numbers(name: str, values: Iterable[Any]) -> list[int]:
    if not isinstance(values, Iterable) or isinstance(values, str):
        raise ValueError(f"{name} must be a list of whole numbers, not {values!r}")
    return [whole_number(f"each of {name}", value) for value in values]


def as_mask(erased: ArrayLike, shape: tuple[int, ...]) -> Array:
    mask = np.asarray(erased)
    if mask.shape != shape or (mask.dtype != bool and not np.isin(mask, (0, 1)).all()):
        raise ValueError(f"erased must be a mask of True and False with the shape {shape}")
    return np.ascontiguousarray(mask, dtype=bool).view(np.uint8)
