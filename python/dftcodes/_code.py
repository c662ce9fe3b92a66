from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_words, whole_number, whole_numbers, widened
from ._native import NativeCode


class Code(NativeCode):
    """An immutable (n, k) DFT code, which an encoder and a decoder share.

    field: "real" or "complex".
    parity: "bch" (adjacent frequencies), "spread", or the n - k frequencies in cycles a word.
    stride: multiplies the frequencies, which permutes the positions and so breaks up bursts.
    systematic: True puts the message in the word at the best positions; a list names them.
    transform: "dft", or "dct" or "dst", which take no other parity and no stride.
    """

    def __init__(
        self,
        n: int,
        k: int,
        field: str = "real",
        parity: str | Iterable[float] = "bch",
        stride: int = 1,
        systematic: bool | Iterable[int] = False,
        transform: str = "dft",
    ) -> None:
        if not isinstance(parity, Iterable):
            raise ValueError(f"parity must be 'bch', 'spread' or a list, not {parity!r}")
        self._arguments = (
            whole_number("n", n),
            whole_number("k", k),
            str(field),
            parity if isinstance(parity, str) else tuple(float(f) for f in parity),
            whole_number("stride", stride),
            bool(systematic)
            if isinstance(systematic, bool | np.bool_)
            else tuple(whole_numbers("systematic", systematic)),
            str(transform),
        )
        super().__init__(*self._arguments)

    @property
    def field(self) -> str:
        return "complex" if self._is_complex() else "real"

    @property
    def generator(self) -> Array:
        """G, of shape (n, k): a word is G @ message."""
        return self._generator() if self._is_complex() else self._generator().real.copy()

    @property
    def parity_check(self) -> Array:
        """H, complex and of shape (n - k, n): a syndrome is H @ word."""
        return self.syndrome(np.eye(self.n)).T

    @property
    def parity_frequencies(self) -> Array:
        """In cycles a word, in the order of the syndrome's samples."""
        return np.array(self._parity_frequencies())

    @property
    def systematic_positions(self) -> Array:
        """Where each message sample stands in the word. Empty unless the code is systematic."""
        return np.array(self._systematic_positions(), dtype=int)

    def encode(self, message: ArrayLike) -> Array:
        """(..., k) -> (..., n)."""
        words = as_words("message", message, self.k, self.field)
        return self._encode(words).reshape(*words.shape[:-1], self.n)

    def syndrome(self, word: ArrayLike, extra: int = 0) -> Array:
        """(..., n) -> (..., n - k + extra), complex. Extra samples continue past the parity."""
        words = widened(as_words("word", word, self.n, self.field))
        extra = whole_number("extra", extra)
        return self._syndrome(words, extra).reshape(*words.shape[:-1], self.n - self.k + extra)

    def __reduce__(self) -> tuple[type["Code"], tuple[Any, ...]]:
        return Code, self._arguments

    def __eq__(self, other: object) -> bool:
        """Whether both were made from the same arguments."""
        return self._arguments == other._arguments if isinstance(other, Code) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._arguments)

    def __repr__(self) -> str:
        usual = {
            "field": "real",
            "parity": "bch",
            "stride": 1,
            "systematic": False,
            "transform": "dft",
        }
        given = zip(usual, self._arguments[2:], strict=True)
        options = "".join(f", {name}={value!r}" for name, value in given if value != usual[name])
        return f"Code({self.n}, {self.k}{options})"


def optional_code(code: Code | None) -> Code | None:
    if code is not None and not isinstance(code, Code):
        raise TypeError(f"code must be a Code, such as Code(64, 32), or None, not {code!r}")
    return code
