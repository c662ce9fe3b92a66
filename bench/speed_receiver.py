"""The whole receiver: beside GNU Radio's stock synchronisers, and fed as by a HackRF."""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import air
import numpy as np
from gnuradio import blocks, digital, gr
from gnuradio import dftcodes as dft
from gnuradio.dftcodes.radio.simulated import Impairments, SimulatedRadio
from gnuradio.filter import firdes
from timing import Contest, Timed, require

SAMPLE_RATE, RATE, OVERSAMPLING, ROLLOFF = 48_000, 240e3, 4, 0.35
HACKRF_RATE, HACKRF_OFFSET = 20e6, 240e3


@dataclass
class Channel:
    impairments: Impairments
    least_snr_db: float | None
    """Of a right output. None where nothing should be heard."""
    symbol_rate: float = RATE / OVERSAMPLING


CHANNELS = {
    name: Channel(impairments, min(20, impairments.snr))
    for name, impairments in air.CHANNELS.items()
}
CHANNELS |= {
    name: Channel(impairments, 0.6 * impairments.snr, symbol_rate)
    for name, (impairments, symbol_rate) in air.MULTIPATH.items()
}
CHANNELS["noise alone"] = Channel(Impairments(snr=-100, burst_rate=0), None)


def _source(seconds: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(seconds * SAMPLE_RATE).astype(np.float32)


def _record(path: str, sent: np.ndarray, *chain: gr.basic_block) -> int:
    graph, sink = gr.top_block(), blocks.file_sink(gr.sizeof_gr_complex, path)
    graph.connect(blocks.vector_source_f(sent), *chain, sink)
    graph.run()
    sink.close()
    return len(np.memmap(path, np.complex64, "r"))


def _play(path: str, chain: list[gr.basic_block], clock: Callable[[], float]) -> float:
    graph = gr.top_block()
    graph.connect(blocks.file_source(gr.sizeof_gr_complex, path), *chain)
    start = clock()
    graph.run()
    return clock() - start


def _receive(
    path: str,
    sent: np.ndarray,
    least_snr_db: float | None,
    clock: Callable[[], float] = time.process_time,
    **tuning: float,
) -> float:
    sink = blocks.vector_sink_f(1, len(sent))
    seconds = _play(path, [dft.receiver(**tuning), sink], clock)
    received = np.array(sink.data())
    require("the receiver", len(received) == (0 if least_snr_db is None else len(sent)))
    if least_snr_db is not None:
        require("the receiver", np.var(received - sent) < 10 ** (-least_snr_db / 10))
    return seconds


def _synchronize(path: str, samples: int) -> float:
    """The stock chain only gives symbols: it neither finds frames nor decodes."""
    qpsk, arms, bandwidth = digital.constellation_qpsk().base(), 32, 2 * np.pi / 100
    taps = firdes.root_raised_cosine(
        arms, arms * OVERSAMPLING, 1, ROLLOFF, 11 * OVERSAMPLING * arms
    )
    timing = digital.symbol_sync_cc(
        digital.TED_SIGNAL_TIMES_SLOPE_ML,
        OVERSAMPLING,
        bandwidth,
        max_deviation=0.05,
        interp_type=digital.IR_PFB_MF,
        n_filters=arms,
        taps=taps,
    )
    sink = blocks.null_sink(gr.sizeof_gr_complex)
    chain = [
        digital.fll_band_edge_cc(OVERSAMPLING, ROLLOFF, 11 * OVERSAMPLING, bandwidth / 10),
        timing,
        digital.linear_equalizer(11, 1, digital.adaptive_algorithm_cma(qpsk, 1e-4, 1).base()),
        digital.costas_loop_cc(bandwidth, 4),
        sink,
    ]
    seconds = _play(path, chain, time.process_time)
    require("the stock chain", abs(sink.nitems_read(0) * OVERSAMPLING / samples - 1) < 0.05)
    return seconds


def _timed(name: str, once: Callable[[], float], samples: int) -> Timed:
    return Timed(name, lambda repeats: sum(once() for _ in range(repeats)), samples)


def _contest(name: str, channel: Channel, path: str) -> Contest:
    sent = _source(10)
    # As a radio's gain would be set: the stock loops depend on the level.
    level = blocks.multiply_const_cc(min(1, 10 ** (channel.impairments.snr / 20)))
    # Only the radio needs the true rate: the samples are the same.
    radio = SimulatedRadio(channel.impairments, OVERSAMPLING * channel.symbol_rate, 0)
    samples = _record(path, sent, dft.transmitter(), radio, level)
    return Contest(
        _timed(f"receiver, {name}", lambda: _receive(path, sent, channel.least_snr_db), samples),
        _timed("the stock chain", lambda: _synchronize(path, samples), samples),
    )


def beside_stock_chain() -> Iterator[Contest]:
    for name, channel in CHANNELS.items():
        with tempfile.NamedTemporaryFile() as recording:
            yield _contest(name, channel, recording.name)


def times_real_time(rounds: int, seconds: int = 2) -> tuple[float, float]:
    """At a HackRF's highest rate: by the clock, and by the CPU time of all threads."""
    sent, tuning = _source(seconds), {"radio_rate": HACKRF_RATE, "offset": HACKRF_OFFSET}
    bursts = dft.impulsive_channel_cc(1e-3, 3, 0.02, burst_length=1280)
    with tempfile.NamedTemporaryFile() as recording:
        _record(recording.name, sent, dft.transmitter(**tuning), bursts)

        def speed(clock: Callable[[], float]) -> float:
            runs = (_receive(recording.name, sent, 20, clock, **tuning) for _ in range(rounds))
            return seconds / statistics.median(runs)

        return speed(time.perf_counter), speed(time.process_time)
