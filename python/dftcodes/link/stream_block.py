"""A base for the link's Python blocks, which work on whole frames."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._arrays import Array
from .._native import items_left

_WORK_DONE = -1
# GNU Radio does not keep a Python block alive, and crashes if one is collected while connected.
_unfinished: set["StreamBlock"] = set()


@dataclass
class Piece:
    """Output samples, and the tags on the first of them."""

    samples: Array
    tags: dict[str, Any] = field(default_factory=dict)


class StreamBlock(gr.basic_block):
    """Passes all input to `feed`, calls `finish` when it ends, and writes out what they yield.

    An exception ends the stream and is kept in `error`, as GNU Radio would otherwise hang.
    """

    def __init__(self, name: str, inputs: list[type], output: type | None) -> None:
        super().__init__(name, inputs, [output] if output else None)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.error: Exception | None = None
        self._pieces: Iterator[Piece] = iter(())
        self._next: Piece | None = None
        self._finished = False
        self._ports = range(len(inputs))
        _unfinished.add(self)

    def feed(self, *inputs: Array) -> Iterable[Piece]:
        raise NotImplementedError

    def finish(self) -> Iterable[Piece]:
        return ()

    def start(self) -> bool:
        _unfinished.add(self)
        return True

    def stop(self) -> bool:
        _unfinished.discard(self)
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # The scheduler ends a block that asks for more than an ended input holds.
        left = self._items_left()
        waits = self._next is None and not self._finished
        return [int(waits and left[port] is None) for port in self._ports]

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        try:
            if self._next is None:
                if self._finished:
                    return _WORK_DONE
                self._take(input_items)
            return self._give(output_items[0]) if output_items else 0
        except Exception as error:
            self.error = error
            self.logger.error(f"stopped by {error!r}")
            return _WORK_DONE

    def _items_left(self) -> list[int | None]:
        return [items_left(self.to_basic_block(), port) for port in self._ports]

    def _take(self, inputs: list[Array]) -> None:
        if all(left == 0 for left in self._items_left()):
            self._finished = True
            self._pieces = iter(self.finish())
        else:
            self._pieces = iter(self.feed(*map(np.array, inputs)))
            for port in self._ports:
                self.consume(port, len(inputs[port]))
        self._next = next(self._pieces, None)

    def _give(self, out: Array) -> int:
        given = 0
        while self._next is not None and given < len(out):
            piece = self._next
            count = min(len(piece.samples), len(out) - given)
            for key, value in piece.tags.items() if count else ():
                offset = self.nitems_written(0) + given
                self.add_item_tag(0, offset, pmt.intern(key), pmt.to_pmt(value))
            out[given : given + count] = piece.samples[:count]
            given += count
            rest = piece.samples[count:]
            following = Piece(rest) if len(rest) else None
            self._next = following or next(self._pieces, None)
        return given


class Backlog:
    """Samples that wait until there are enough."""

    def __init__(self, dtype: type) -> None:
        self._samples: Array = np.zeros(0, dtype)

    def __len__(self) -> int:
        return len(self._samples)

    def add(self, samples: Array) -> None:
        self._samples = np.concatenate([self._samples, samples])

    def take(self, count: int) -> Array:
        taken, self._samples = self._samples[:count], self._samples[count:]
        return taken
