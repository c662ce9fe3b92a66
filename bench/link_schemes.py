"""Other ways to fill a frame's 1,024 payload symbols with samples, for compare_links.py.

Each takes frames of real samples of unit power, and `carry`, which sends payloads over the radio.
"""

from collections.abc import Callable

import numpy as np
import qam
from gnuradio import blocks, dtv, fec, gr
from gnuradio import dftcodes as dft
from gnuradio.dftcodes._native import modem

Carry = Callable[[np.ndarray], np.ndarray]
PAYLOAD_SYMBOLS = len(modem.payload_slots())


def repetition(frames: np.ndarray, carry: Carry, noise: float) -> np.ndarray:
    """Sends copies far apart, and averages those near the likeliest."""
    signs = np.random.default_rng(0).choice([-1, 1], PAYLOAD_SYMBOLS)
    pairs = frames.view(complex) / np.sqrt(2)
    count = PAYLOAD_SYMBOLS // pairs.shape[1]
    copies = (carry(np.tile(pairs, count) * signs) * signs).reshape(len(frames), count, -1)
    copies = np.nan_to_num(copies, nan=1e3)
    distance = abs(copies[:, :, None] - copies[:, None]).sum(axis=2) + 1e-3 * abs(copies)
    likeliest = np.take_along_axis(copies, distance.argmin(axis=1)[:, None], axis=1)
    kept = (abs(copies - likeliest) ** 2 < 16 * noise) & (abs(copies) < 100)
    estimate = (copies * kept).sum(axis=1) / (kept.sum(axis=1) + noise)
    return np.sqrt(2) * estimate.view(float)


def _pcm(frames: np.ndarray, weights: np.ndarray, bits: int, send_bits: Carry) -> np.ndarray:
    """With the range and the companding that suit this very recording best."""

    def error(choice: tuple[float, dft.Quantizer]) -> float:
        bend, quantizer = choice
        back = np.sinh(quantizer(np.arcsinh(bend * frames))) / bend
        return np.sum((weights * (back - frames)) ** 2)

    choices = [
        (bend, dft.Quantizer(bits, 2 * np.arcsinh(bend * peak) / 2**bits))
        for bend in (0.01, 0.5, 1, 2)
        for peak in np.geomspace(1.5, 16, 14)
    ]
    bend, quantizer = min(choices, key=error)
    indices = quantizer.indices(np.arcsinh(bend * frames))
    received = send_bits(qam.split_bits(indices, bits).reshape(len(frames), -1))
    return np.sinh(quantizer.values(qam.join_bits(received, bits))).reshape(frames.shape) / bend


def _to_symbols(bits: np.ndarray, rail_bits: int) -> np.ndarray:
    """Scrambled, so that the power is that of the other schemes whatever the data."""
    scrambled = bits ^ _scrambler(bits.shape[1])
    return qam.modulate(qam.join_bits(scrambled, rail_bits), rail_bits).reshape(len(bits), -1)


def _scrambler(count: int) -> np.ndarray:
    return np.random.default_rng(1).integers(0, 2, count)


def _through_block(block: gr.basic_block, words: np.ndarray, size: int) -> np.ndarray:
    graph, sink = gr.top_block(), blocks.vector_sink_b(size)
    graph.connect(
        blocks.vector_source_b(words.ravel().tolist(), False, words.shape[-1]), block, sink
    )
    graph.run()
    return np.reshape(sink.data(), (*words.shape[:-1], size)).astype(np.uint8)


def reed_solomon(
    frames: np.ndarray, carry: Carry, weights: np.ndarray, rail_bits: int, bits: int
) -> np.ndarray:
    """PCM in interleaved words of 255 bytes, with all the parity that the frame has room for."""
    k = -(-frames.shape[1] * bits // (8 * rail_bits))
    settings = (2, 8, 0x11D, 255, k, (255 - k) // 2, 0, 1)

    def send(sent: np.ndarray) -> np.ndarray:
        padded = np.pad(sent, ((0, 0), (0, 8 * k * rail_bits - sent.shape[1])))
        data = np.packbits(padded, axis=1).reshape(len(sent), rail_bits, k)
        words = _through_block(dtv.dvbt_reed_solomon_enc(*settings), data, 255)
        stream = np.pad(words, ((0, 0), (0, 0), (0, 1))).transpose(0, 2, 1).reshape(len(sent), -1)
        digits = qam.demodulate(
            carry(_to_symbols(np.unpackbits(stream, axis=1), rail_bits)), rail_bits
        )
        heard = qam.split_bits(digits, rail_bits).reshape(len(sent), -1)
        stream = np.packbits(heard ^ _scrambler(heard.shape[1]), axis=1)
        words = stream.reshape(len(sent), 256, -1).transpose(0, 2, 1)[..., :255]
        data = _through_block(dtv.dvbt_reed_solomon_dec(*settings), words, k)
        return np.unpackbits(data.reshape(len(sent), -1), axis=1)[:, : sent.shape[1]]

    return _pcm(frames, weights, bits, send)


def _through_coder(block: gr.basic_block, words: np.ndarray, size: int) -> np.ndarray:
    # These blocks take single bytes, and may hold back a stream's last word.
    stream = np.pad(words, ((0, 1), (0, 0))).astype(np.uint8).ravel()
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b(stream.tolist()), block, sink)
    graph.run()
    return np.reshape(sink.data(), (-1, size))[: len(words)]


def _soft_bits(symbols: np.ndarray, rail_bits: int) -> np.ndarray:
    """Max-log, limited for the sake of bursts, and erased where a symbol lies far outside."""
    digits = np.arange(2**rail_bits)
    levels = qam.modulate(np.repeat(digits, 2), rail_bits).real
    spacing = 2 * abs(levels).min()
    rails = np.nan_to_num(symbols, nan=9).view(float).reshape(*symbols.shape, 2)
    inside = (abs(rails) < levels.max() + 1.5 * spacing).all(axis=-1)[..., None, None]
    distance = ((rails[..., None] - levels) / spacing) ** 2
    ones = qam.split_bits(digits, rail_bits).T.astype(bool)
    soft = [distance[..., ~one].min(axis=-1) - distance[..., one].min(axis=-1) for one in ones]
    return (np.clip(np.stack(soft, axis=-1), -1.5, 1.5) * inside).reshape(len(symbols), -1)


def convolutional(
    frames: np.ndarray, carry: Carry, weights: np.ndarray, rail_bits: int
) -> np.ndarray:
    """PCM under the rate 1/2, constraint length 7 code, interleaved, with soft decisions."""
    size = PAYLOAD_SYMBOLS * rail_bits
    # Ending the trellis takes 12 coded bits more than fit, so that many are punctured.
    order = np.random.default_rng(2).permutation(2 * size + 12)[: 2 * size]
    encoder = fec.cc_encoder.make(size, 7, 2, [109, 79], 0, fec.CC_TERMINATED)
    decoder = fec.cc_decoder.make(size, 7, 2, [109, 79], 0, 0, fec.CC_TERMINATED)

    def send(sent: np.ndarray) -> np.ndarray:
        coded = _through_coder(fec.encoder(encoder, 1, 1), sent, 2 * size + 12)
        soft = np.zeros(coded.shape)
        heard = _soft_bits(carry(_to_symbols(coded[:, order], rail_bits)), rail_bits)
        soft[:, order] = heard * (1 - 2 * _scrambler(2 * size))
        return _through_coder(fec.decoder(decoder, 1, 1), 128 + 50 * soft, size)

    return _pcm(frames, weights, size // frames.shape[1], send)
