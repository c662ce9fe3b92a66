"""The whole receiver, fed as by a HackRF."""

import statistics
import tempfile
import time

import numpy as np
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from timing import require

RATE, OFFSET, SAMPLE_RATE = 8e6, 240e3, 48_000


def times_real_time(rounds: int, seconds: int = 4) -> float:
    sent = np.random.default_rng(0).standard_normal(seconds * SAMPLE_RATE).astype(np.float32)
    speeds = []
    with tempfile.NamedTemporaryFile() as recording:
        graph = gr.top_block()
        graph.connect(
            blocks.vector_source_f(sent),
            dft.transmitter(radio_rate=RATE, offset=OFFSET),
            dft.impulsive_channel_cc(1e-3, 3, 0.02, burst_length=512),
            blocks.file_sink(gr.sizeof_gr_complex, recording.name),
        )
        graph.run()
        for _ in range(rounds):
            graph, sink = gr.top_block(), blocks.vector_sink_f()
            source = blocks.file_source(gr.sizeof_gr_complex, recording.name)
            graph.connect(source, dft.receiver(radio_rate=RATE, offset=OFFSET), sink)
            start = time.perf_counter()
            graph.run()
            speeds.append(seconds / (time.perf_counter() - start))
            received = np.array(sink.data())
            require("the receiver", len(received) == len(sent) and np.var(received - sent) < 0.01)
    return statistics.median(speeds)
