from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_samples
from ._native import NativePacketLoss
from ._pickling import restored


class PacketLoss(NativePacketLoss):
    """Loses whole packets of a stream, whose samples become NaN.

    A packet is packet_length samples in a row, which runs down the columns. With `rows`, the stream
    is columns of that many samples, and a packet is packet_length samples along one row.
    mean_burst: the mean number of packets lost in a row; if None, each is lost on its own.
    """

    def __call__(self, samples: ArrayLike) -> Array:
        received = as_samples("samples", samples).copy()
        received[self._draw(received.size).view(bool).reshape(received.shape)] = np.nan
        return received

    def __reduce__(self) -> tuple[Any, ...]:
        return restored, (type(self), NativePacketLoss, (0,), self._save()), vars(self)
