"""Coded QAM for packets of bytes, each in a given number of symbols, for the digital links."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import qam
import reed_solomon_code
from gnuradio import blocks, fec, gr

# The usual patterns for the constraint length 7 code, as in IEEE 802.11.
PUNCTURING = {
    Fraction(1, 2): [1, 1],
    Fraction(2, 3): [1, 1, 1, 0],
    Fraction(3, 4): [1, 1, 1, 0, 0, 1],
}
POLYNOMIALS, TAIL_BITS = [109, 79], 6


class Heard(NamedTuple):
    symbols: np.ndarray
    variances: np.ndarray | None


Carry = Callable[[np.ndarray], Heard]


@dataclass(frozen=True)
class Convolutional:
    """Punctured or repeated to its rate, interleaved, and decoded from soft decisions."""

    rail_bits: int
    rate: Fraction

    def __str__(self) -> str:
        return f"{4**self.rail_bits}-QAM, convolutional {self.rate}"

    def room(self, symbols: int) -> int:
        """In bytes. A packet that is a little longer is punctured further."""
        return int(2 * self.rail_bits * symbols * self.rate - TAIL_BITS) // 8

    def send(self, packets: np.ndarray, symbols: int, carry: Carry) -> np.ndarray:
        bits, count = np.unpackbits(packets, axis=1), 2 * self.rail_bits * symbols
        size, length = bits.shape[1], 2 * (bits.shape[1] + TAIL_BITS)
        kept = np.flatnonzero(np.resize(PUNCTURING.get(self.rate, [1]), length))
        spread = kept[np.arange(count) * len(kept) // count]
        order = np.random.default_rng(2).permutation(spread)
        encoder = fec.cc_encoder.make(size, 7, 2, POLYNOMIALS, 0, fec.CC_TERMINATED)
        decoder = fec.cc_decoder.make(size, 7, 2, POLYNOMIALS, 0, 0, fec.CC_TERMINATED)
        coded = _through_coder(fec.encoder(encoder, 1, 1), bits, length)
        heard = _soft_bits(carry(_to_symbols(coded[:, order], self.rail_bits)), self.rail_bits)
        soft = np.zeros(coded.shape)
        np.add.at(soft.T, order, (heard * (1 - 2 * _scrambler(count))).T)
        soft /= np.bincount(order).max()
        decoded = _through_coder(fec.decoder(decoder, 1, 1), 128 + 50 * soft, size)
        return np.packbits(decoded, axis=1)


@dataclass(frozen=True)
class ReedSolomon:
    """Interleaved words with all the parity that there is room for; bursts become erasures."""

    rail_bits: int
    rate: Fraction

    def __str__(self) -> str:
        return f"{4**self.rail_bits}-QAM, Reed-Solomon {float(self.rate):.2g}"

    def room(self, symbols: int) -> int:
        words, n = self._shape(symbols)
        return words * int(n * self.rate)

    def send(self, packets: np.ndarray, symbols: int, carry: Carry) -> np.ndarray:
        (count, size), (words, n) = packets.shape, self._shape(symbols)
        data = np.pad(packets, ((0, 0), (0, -size % words))).reshape(count, words, -1)
        stream = reed_solomon_code.encode(data, n).transpose(0, 2, 1).reshape(count, -1)
        bits = np.unpackbits(stream, axis=1, count=2 * self.rail_bits * symbols)
        heard = carry(_to_symbols(bits, self.rail_bits))
        digits = qam.demodulate(heard.symbols, self.rail_bits)
        bits = qam.split_bits(digits, self.rail_bits).reshape(count, -1) ^ _scrambler(bits.shape[1])
        doubts = np.repeat(_doubts(heard, digits, self.rail_bits), 2 * self.rail_bits, axis=1)
        bits, doubts = (x[:, : 8 * n * words].reshape(count, n, words, 8) for x in (bits, doubts))
        received, doubts = np.packbits(bits, axis=-1)[..., 0], doubts.max(axis=-1)
        data = reed_solomon_code.decode(received.swapaxes(1, 2), doubts.swapaxes(1, 2), len(data.T))
        return data.reshape(count, -1)[:, :size]

    def _shape(self, symbols: int) -> tuple[int, int]:
        """The number of words and their length. A few spare bytes are not worth another word."""
        total = symbols * self.rail_bits // 4
        words = -(-total // (reed_solomon_code.LENGTH + 1))
        return words, min(total // words, reed_solomon_code.LENGTH)


Code = Convolutional | ReedSolomon


def _scrambler(count: int) -> np.ndarray:
    return np.random.default_rng(1).integers(0, 2, count)


def _to_symbols(bits: np.ndarray, rail_bits: int) -> np.ndarray:
    """Scrambled, so that the power is that of the other schemes whatever the data."""
    scrambled = bits ^ _scrambler(bits.shape[1])
    return qam.modulate(qam.join_bits(scrambled, rail_bits), rail_bits).reshape(len(bits), -1)


def _doubts(heard: Heard, digits: np.ndarray, rail_bits: int) -> np.ndarray:
    """How far each symbol lies from its point, beside the noise that the receiver saw there."""
    points = qam.modulate(digits, rail_bits).reshape(heard.symbols.shape)
    misses = abs(np.nan_to_num(heard.symbols) - points) ** 2
    return misses if heard.variances is None else misses + heard.variances


def _through_coder(block: gr.basic_block, words: np.ndarray, size: int) -> np.ndarray:
    # These blocks take single bytes, and may hold back a stream's last word.
    stream = np.pad(words, ((0, 1), (0, 0))).astype(np.uint8).ravel()
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b(stream.tolist()), block, sink)
    graph.run()
    return np.reshape(sink.data(), (-1, size))[: len(words)]


def _soft_bits(heard: Heard, rail_bits: int) -> np.ndarray:
    """Max-log, limited for the sake of bursts, and erased where a symbol lies far outside."""
    symbols, digits = heard.symbols, np.arange(2**rail_bits)
    levels = qam.modulate(np.repeat(digits, 2), rail_bits).real
    spacing = 2 * abs(levels).min()
    rails = np.nan_to_num(symbols, nan=9).view(float).reshape(*symbols.shape, 2)
    inside = (abs(rails) < levels.max() + 1.5 * spacing).all(axis=-1)[..., None, None]
    distance = ((rails[..., None] - levels) / spacing) ** 2
    ones = qam.split_bits(digits, rail_bits).T.astype(bool)
    soft = [distance[..., ~one].min(axis=-1) - distance[..., one].min(axis=-1) for one in ones]
    ratios = np.stack(soft, axis=-1)
    if heard.variances is None:
        return (np.clip(ratios, -1.5, 1.5) * inside).reshape(len(symbols), -1)
    # In units of a usual symbol's worth, which keeps the decoder's few levels in use.
    worth = (np.median(heard.variances) / heard.variances)[..., None, None]
    return np.clip(np.clip(ratios, -3, 3) * worth * inside, -2.5, 2.5).reshape(len(symbols), -1)
