"""Other ways to fill a frame's 1,024 payload symbols with samples, for the comparisons.

Each takes frames of real samples of unit power, and `carry`, which sends payloads over the radio.
Where that also gives each symbol's variance, they all use it.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np
import packet_codes
import qam
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from gnuradio.dftcodes._modem import link_mode
from gnuradio.dftcodes._native import NativeFormat, modem
from gnuradio.dftcodes.radio.simulated import Impairments, SimulatedRadio
from packet_codes import Heard
from scipy import signal

RATE = 240e3
LOST = 1e9  # the variance of a symbol that never came
PAYLOAD_SYMBOLS = modem.PAYLOAD_SYMBOLS
Carry = Callable[[np.ndarray], Heard | np.ndarray]


def carry(
    impairments: Impairments, payloads: np.ndarray, seed: int = 0, rate: float = RATE
) -> Heard:
    """Sends any payload symbols in our frames, and gives what our synchronizer makes of them."""
    stream, mode = NativeFormat(48000, 1, "FLOAT"), modem.FrameMode(link_mode("analog", "16qam", 8))
    headers = (modem.Header(stream, mode, i, 0, mode.capacity) for i in range(len(payloads)))
    symbols = np.ravel(list(map(modem.assemble, headers, payloads.astype(np.complex64))))
    pulse = modem.AMPLITUDE * np.array(modem.pulse())
    iq = signal.upfirdn(pulse, np.pad(symbols, (0, 64)), modem.SAMPLES_PER_SYMBOL)
    graph, sink, synchronizer = gr.top_block(), blocks.vector_sink_c(), modem.Synchronizer()
    graph.connect(blocks.vector_source_c(iq), SimulatedRadio(impairments, rate, seed), sink)
    graph.run()
    received, variances = np.full(payloads.shape, np.nan, complex), np.full(payloads.shape, LOST)
    slots = modem.payload_slots()
    for found in [*synchronizer.push(np.array(sink.data(), np.complex64)), *synchronizer.finish()]:
        if (counter := found.header.counter) < len(payloads):
            received[counter], variances[counter] = found.symbols[slots], found.payload_variances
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


def _coded(code: packet_codes.Code, carry: Carry, bits: np.ndarray) -> np.ndarray:
    received = code.send(np.packbits(bits, axis=1), PAYLOAD_SYMBOLS, partial(_hear, carry))
    return np.unpackbits(received, axis=1, count=bits.shape[1])


def reed_solomon(
    frames: np.ndarray, carry: Carry, weights: np.ndarray, rail_bits: int, bits: int
) -> np.ndarray:
    """PCM in interleaved words of 255 bytes, with all the parity that the frame has room for."""
    rate = Fraction(frames.shape[1] * bits, 2 * rail_bits * PAYLOAD_SYMBOLS)
    code = packet_codes.ReedSolomon(rail_bits, rate)
    return _pcm(frames, weights, bits, partial(_coded, code, carry))


def convolutional(
    frames: np.ndarray, carry: Carry, weights: np.ndarray, rail_bits: int
) -> np.ndarray:
    """PCM under the rate 1/2, constraint length 7 code, interleaved, with soft decisions."""
    code = packet_codes.Convolutional(rail_bits, Fraction(1, 2))
    bits = PAYLOAD_SYMBOLS * rail_bits // frames.shape[1]
    return _pcm(frames, weights, bits, partial(_coded, code, carry))
