"""A sensor and a decoder in two processes, over ZeroMQ on this machine's loopback interface.

The decoder asks for more syndrome samples of each word that it doubts. Run it without arguments:
it starts the sensor itself.
"""

import subprocess
import sys
import time

import numpy as np
from gnuradio import blocks, gr, zeromq
from gnuradio import dftcodes as dft

SAMPLES = 300_000
ANY_PORT = "tcp://127.0.0.1:*"
STEP = 0.033
coder = dft.SyndromeCoder(dft.Code(10, 5), dft.Quantizer(6, STEP), max_extra=2)
source = dft.gauss_markov(SAMPLES, correlation=0.9)


def sensor() -> None:
    graph, encoder = (
        gr.top_block(),
        dft.side_encoder_ff(coder, packed=True, history=50_000, linger=60),
    )
    stream, answers = zeromq.push_sink(1, 1, ANY_PORT), zeromq.push_msg_sink(ANY_PORT)
    requests = zeromq.pull_msg_source(ANY_PORT, bind=True)
    graph.connect(blocks.vector_source_f(source), encoder, stream)
    graph.msg_connect(requests, "out", encoder, "requests")
    graph.msg_connect(encoder, "answers", answers, "in")
    graph.start()
    print(*(end.last_endpoint() for end in (stream, answers, requests)), flush=True)
    sys.stdin.read()
    print(encoder.bits_sent() / SAMPLES, flush=True)
    graph.stop()
    graph.wait()


def decoder(side: np.ndarray, stream: str, answers: str, requests: str) -> np.ndarray:
    graph, block, sink = (
        gr.top_block(),
        dft.side_decoder_ff(coder, packed=True, wait=2),
        blocks.vector_sink_f(),
    )
    graph.connect(blocks.vector_source_f(side), block, sink)
    graph.connect(zeromq.pull_source(1, 1, stream), (block, 1))
    graph.msg_connect(block, "requests", zeromq.push_msg_sink(requests, bind=False), "in")
    graph.msg_connect(zeromq.pull_msg_source(answers), "out", block, "answers")
    graph.start()
    while sink.nitems_read(0) < SAMPLES:
        time.sleep(0.05)
    graph.stop()
    graph.wait()
    return np.array(sink.data())


def main() -> None:
    side = dft.ImpulsiveChannel(0, 1, 0.04, seed=1)(source)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, __file__, "sensor"], **pipes) as other:
        adaptive = decoder(side, *other.stdout.readline().split())
        bits = float(other.communicate()[0])
    fixed = coder.decode(coder.encode(source.reshape(-1, 10), packed=True), side.reshape(-1, 10))
    results = {
        "fixed": (fixed.bits.mean() / 10, fixed.message.ravel()),
        "adaptive": (bits, adaptive),
    }
    for name, (rate, recovered) in results.items():
        error = 10 * np.log10(np.mean((recovered - source) ** 2) / (STEP**2 / 12))
        print(f"{name}: {rate:.2f} bits a sample, error {error:.1f} dB over the quantizer's noise")


if __name__ == "__main__":
    sensor() if sys.argv[1:] == ["sensor"] else main()
