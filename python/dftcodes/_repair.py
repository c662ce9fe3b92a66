from collections.abc import Iterator
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_samples
from ._native import ComplexRepair, RealRepair

# Samples a call: the copies stay small, and Ctrl-C is heard between two calls.
_CHUNK = 1 << 16
# The core squares samples in single precision, so a level beyond 2 ** ±this is first brought to 1.
_SAFE_EXPONENT = 24


def repair_impulses(x: ArrayLike, sensitivity: float = 1.0) -> Array:
    """Subtracts impulses from a real or complex signal, and fills in NaN and infinity.

    x has one dimension. The result is a new array, aligned with x and as long, and equal to x
    wherever nothing was removed. Single precision stays single; all else comes back as double.

    sensitivity is 0 to 4. Above 1 it takes weaker impulses, and risks more harm. At 0 it only
    fills in lost samples.
    """
    samples = as_samples("x", x)
    if samples.ndim != 1:
        raise ValueError(
            f"x must have one dimension, but its shape is {samples.shape}: "
            "repair each channel on its own, and give I and Q as complex numbers"
        )
    if not isinstance(sensitivity, Real):
        raise TypeError(f"sensitivity must be a number, not {sensitivity!r}")
    exponent = _level_exponent(samples)
    repaired, done = samples.copy(), 0
    for out, removed in _pieces(samples, exponent, float(sensitivity)):
        part = repaired[done : done + len(out)]
        if part.dtype == out.dtype:
            part[:] = _scaled(out, exponent)
        else:  # keeps the digits that the core never saw
            part[~np.isfinite(_single(part, exponent))] = 0
            part -= _scaled(removed.astype(part.dtype), exponent)
        done += len(removed)
    return repaired


def _pieces(samples: Array, exponent: int, sensitivity: float) -> Iterator[tuple[Array, Array]]:
    repair = (ComplexRepair if np.iscomplexobj(samples) else RealRepair)(sensitivity)
    for start in range(0, len(samples), _CHUNK):
        yield repair.push(_single(samples[start : start + _CHUNK], exponent))
    yield repair.finish()


def _level_exponent(samples: Array) -> int:
    """The power of two to divide by. It comes from the median, which impulses do not move."""
    sizes = abs(samples[:: len(samples) // _CHUNK + 1])
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    exponent = int(np.median(np.frexp(sizes)[1])) if len(sizes) else 0
    return exponent if abs(exponent) > _SAFE_EXPONENT else 0


def _scaled(samples: Array, exponent: int) -> Array:
    if exponent == 0:
        return samples
    scaled: Array = np.ldexp(samples.view(samples.real.dtype), exponent)
    return scaled.view(samples.dtype)


def _single(samples: Array, exponent: int) -> Array:
    """A sample too large for single precision becomes infinite, and so counts as lost."""
    with np.errstate(over="ignore"):
        dtype = np.complex64 if np.iscomplexobj(samples) else np.float32
        return _scaled(samples, -exponent).astype(dtype, copy=False)
