import numpy as np
import soundfile
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from gnuradio.dftcodes.radio.simulated import Impairments, SimulatedRadio
from helpers import ROOT, SPEECH, run_to_end

FRAME = 5120


def speech():
    return soundfile.read(SPEECH, dtype="float32")[0]


def recording(name):
    parts = np.fromfile(ROOT / f"tests/data/version-{name}.cs8", np.int8)
    return (parts.astype(np.float32) / 128).view(np.complex64)


def _through(source, block, sink, dtype):
    graph = gr.top_block()
    graph.connect(source, block, sink)
    run_to_end(graph)
    return np.array(sink.data(), dtype)


def transmit(samples, *arguments, **options):
    block = dft.transmitter(*arguments, **options)
    return _through(blocks.vector_source_f(samples), block, blocks.vector_sink_c(), np.complex64)


def impair(iq, seed=0, **impairments):
    radio = SimulatedRadio(Impairments(**impairments), 240e3, seed)
    return _through(blocks.vector_source_c(iq), radio, blocks.vector_sink_c(), np.complex64)


def receive(iq, **options):
    """The samples, and the receiver's counts."""
    block = dft.receiver(**options)
    samples = _through(blocks.vector_source_c(iq), block, blocks.vector_sink_f(), np.float32)
    return samples, block.reception()


def chord(length, channels=1):
    """Interleaved tones of falling strength, mostly shared by the channels. Recordings hold it."""
    time, channel = np.arange(length)[:, None], np.arange(channels)
    shared = sum(0.3**i * np.sin(0.05 * (i + 1) ** 2 * time + 2e-6 * time**2) for i in range(5))
    own = 0.03 * np.sin((0.3 + 0.11 * channel) * time)
    return (0.3 * shared * np.cos(0.9 * channel) + 0.3 * own).astype(np.float32).ravel()
