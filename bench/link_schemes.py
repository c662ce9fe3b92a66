"""Other ways to fill a frame's 1,024 payload symbols with samples, for the comparisons.

Each takes frames of real samples of unit power, and `carry`, which sends payloads over the radio.
Where that also gives each symbol's variance, repetition and the convolutional code use it. GNU
Radio's Reed-Solomon decoder takes no erasures.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import qam
from gnuradio import blocks, dtv, fec, gr
from gnuradio import dftcodes as dft
from gnuradio.dftcodes._modem import link_mode
from gnuradio.dftcodes._native import NativeFormat, modem
from gnuradio.dftcodes.radio.simulated import Impairments, SimulatedRadio
from scipy import signal

RATE = 240e3
LOST = 1e9  # the variance of a symbol that never came
PAYLOAD_SYMBOLS = len(modem.payload_slots())


class Heard(NamedTuple):
    symbols: np.ndarray
    variances: np.ndarray | None


Carry = Callable[[np.ndarray], Heard | np.ndarray]


def carry(impairments: Impairments, payloads: np.ndarray, seed: int = 0) -> Heard:
    """Sends any payload symbols in our frames, and gives what our synchronizer makes of them."""
    stream, mode = NativeFormat(48000, 1, "FLOAT"), modem.FrameMode(link_mode("analog", "16qam", 8))
    headers = (modem.Header(stream, mode, i, 0, mode.capacity) for i in range(len(payloads)))
    symbols = np.ravel(list(map(modem.assemble, headers, payloads.astype(np.complex64))))
    pulse = modem.AMPLITUDE * np.array(modem.pulse())
    iq = signal.upfirdn(pulse, np.pad(symbols, (0, 64)), modem.SAMPLES_PER_SYMBOL)
    graph, sink, synchronizer = gr.top_block(), blocks.vector_sink_c(), modem.Synchronizer()
    graph.connect(blocks.vector_source_c(iq), SimulatedRadio(impairments, RATE, seed), sink)
    graph.run()
    received, variances = np.full(payloads.shape, np.nan, complex), np.full(payloads.shape, LOST)
    slots = modem.payload_slots()
    for found in [*synchronizer.push(np.array(sink.data(), np.complex64)), *synchronizer.finish()]:
        if (counter := found.header.counter) < len(payloads):
            received[counter], variances[counter] = found.symbols[slots], found.variances[slots]
    return Heard(received, np.where(np.isnan(received), LOST, variances))


def _hear(carry: Carry, payloads: np.ndarray) -> Heard:
    heard = carry(payloads)
    return heard if isinstance(heard, Heard) else Heard(heard, None)


def repetition(frames: np.ndarray, carry: Carry, noise: float) -> np.ndarray:
    """Sends copies far apart, and averages those near the likeliest, each by its worth."""
    signs = np.random.default_rng(0).choice([-1, 1], PAYLOAD_SYMBOLS)
    pairs = frames.view(complex) / np.sqrt(2)
    count = PAYLOAD_SYMBOLS // pairs.shape[1]
    symbols, told = _hear(carry, np.tile(pairs, count) * signs)
    copies = np.nan_to_num(symbols * signs, nan=1e3).reshape(len(frames), count, -1)
    variances = np.full(copies.shape, noise) if told is None else told.reshape(copies.shape)
    surprise = abs(copies) ** 2 / (1 + variances) + np.log1p(variances)
    distance = abs(copies[:, :, None] - copies[:, None]).sum(axis=2) + 1e-3 * np.sqrt(surprise)
    best = distance.argmin(axis=1)[:, None]
    likeliest, its_variance = (np.take_along_axis(x, best, axis=1) for x in (copies, variances))
    kept = (abs(copies - likeliest) ** 2 < 8 * (variances + its_variance)) & (abs(copies) < 100)
    estimate = (copies * kept / variances).sum(axis=1) / ((kept / variances).sum(axis=1) + 1)
    return np.sqrt(2) * estimate.view(float)


def _pcm(
    frames: np.ndarray,
    weights: np.ndarray,
    bits: int,
    send_bits: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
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
            _hear(carry, _to_symbols(np.unpackbits(stream, axis=1), rail_bits)).symbols, rail_bits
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
        heard = _soft_bits(_hear(carry, _to_symbols(coded[:, order], rail_bits)), rail_bits)
        soft[:, order] = heard * (1 - 2 * _scrambler(2 * size))
        return _through_coder(fec.decoder(decoder, 1, 1), 128 + 50 * soft, size)

    return _pcm(frames, weights, size // frames.shape[1], send)
