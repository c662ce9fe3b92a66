from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_mask, as_samples, as_words, whole_number, widened
from ._native import NativeTandemCode, TandemDecoder
from ._prototype import design_prototype

_MAX_ROWS = 128


@dataclass(frozen=True)
class TandemDecoded:
    message: Array
    """Complex, from the source's first sample on, with up to k - 1 samples of padding."""
    reliable: Array
    """For each of those: False near a loss that was beyond repair."""
    columns: Array
    """With their lost samples filled in."""
    predicted_error: Array
    """The squared error to expect in each sample that was filled in."""


class TandemCode(NativeTandemCode):
    """A filterbank of `bands` bands, decimated by k, and then an (n, bands) DFT code across them.

    Each k source samples give a column of n complex ones, and the redundancy runs both down a
    column and along a row. prototype: the lowpass filter; by default one is designed.
    """

    def __init__(
        self, n: int = 15, bands: int = 10, k: int = 7, prototype: ArrayLike | None = None
    ) -> None:
        n, bands, k = whole_number("n", n), whole_number("bands", bands), whole_number("k", k)
        if not _MAX_ROWS >= n > bands > k > 0:
            raise ValueError(
                f"a tandem code needs {_MAX_ROWS} >= n > bands > k > 0, not {n}, {bands}, {k}"
            )
        taps = as_samples(
            "prototype", design_prototype(bands, k) if prototype is None else prototype
        )
        if taps.ndim != 1 or np.iscomplexobj(taps):
            raise ValueError("the prototype must be one list of real taps")
        super().__init__(n, bands, k, taps.tolist())

    @property
    def prototype(self) -> Array:
        return np.array(self._prototype())

    @property
    def delay(self) -> int:
        """Of the streaming blocks with the default decoder, in source samples."""
        return TandemDecoder(self, 0).delay()

    def encode(self, x: ArrayLike) -> Array:
        """(samples,) -> (columns, n), with the filter's tail."""
        samples = widened(as_samples("x", x, "complex"))
        if samples.ndim != 1:
            raise ValueError(f"x must be one stream of samples, but its shape is {samples.shape}")
        padding = self._columns_for(len(samples)) * self.k - len(samples)
        return self._encode(np.pad(samples, (0, padding))).reshape(-1, self.n)

    def decode(
        self,
        columns: ArrayLike,
        erased: ArrayLike | None = None,
        noise_variance: float | None = None,
        method: str = "joint",
        **options: Any,
    ) -> TandemDecoded:
        """erased: a mask like `columns`; NaN is erased too. A noise_variance of None is learnt.

        method: "joint", or the thesis' "subband", "temporal", "pivoting" or "filterbank-syndrome".
        impulses: a `Decoder` method, such as "bayes", that looks for impulses in each column.
        window ("hann" or "rectangular"), window_length, window_position, parity_bins, split: the
            code along a row, for "temporal" and "pivoting".
        """
        received = widened(as_words("columns", columns, self.n, "complex"))
        if received.ndim != 2:
            raise ValueError(
                f"columns must have the shape (columns, {self.n}), not {received.shape}"
            )
        mask = None if erased is None else as_mask(erased, received.shape)
        decoder = TandemDecoder(self, noise_variance, method, **options)
        samples, reliable, repaired, predicted = decoder.decode(self, received, mask)
        late = len(reliable) - len(received)
        return TandemDecoded(
            samples[decoder.delay() :],
            np.repeat(reliable.view(bool), self.k)[decoder.delay() :],
            repaired.reshape(-1, self.n)[late:],
            predicted.reshape(-1, self.n)[late:],
        )

    def __reduce__(self) -> tuple[type["TandemCode"], tuple[Any, ...]]:
        return TandemCode, (self.n, self.bands, self.k, self.prototype)

    def __repr__(self) -> str:
        return f"TandemCode({self.n}, {self.bands}, {self.k})"
