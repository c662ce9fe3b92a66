import numpy as np
import soundfile
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from gnuradio.dftcodes.radio.simulated import Impairments, SimulatedRadio
from helpers import SPEECH, run_to_end

FRAME = 5120


def speech():
    return soundfile.read(SPEECH, dtype="float32")[0]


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
