"""Our blocks and GNU Radio's own, each in a whole flowgraph."""

import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from gnuradio import analog, blocks, dtv, gr
from gnuradio import dftcodes as dft
from timing import Contest, Timed, require

RNG = np.random.default_rng(0)
RS = (2, 8, 0x11D, 255, 239, 8, 51, 8)
Build = Callable[[gr.top_block], gr.basic_block]


def stream(build: Build, samples: np.ndarray, repeats: int, keep: bool) -> tuple[float, np.ndarray]:
    """CPU seconds, and the output if it is kept. A vector source would be slower than we are."""
    graph = gr.top_block()
    block = build(graph)
    size_in = block.input_signature().sizeof_stream_item(0)
    size_out = block.output_signature().sizeof_stream_item(0)
    with tempfile.TemporaryDirectory() as folder:
        samples.tofile(path := Path(folder, "in"))
        head = blocks.head(size_in, repeats * samples.nbytes // size_in)
        sink = blocks.file_sink(size_out, f"{folder}/out") if keep else blocks.null_sink(size_out)
        graph.connect(blocks.file_source(size_in, str(path), True), head, block, sink)
        start = time.process_time()
        graph.run()
        seconds = time.process_time() - start
        return seconds, np.fromfile(f"{folder}/out", samples.dtype) if keep else np.zeros(0)


def flowgraph(
    name: str, samples: np.ndarray, build: Build, check: Callable[[np.ndarray], bool], gain: int = 1
) -> Timed:
    """gain: samples counted for each one that goes in."""
    require(name, check(stream(build, samples, 1, keep=True)[1]))
    return Timed(name, lambda n: stream(build, samples, n, keep=False)[0], gain * samples.size)


def reed_solomon() -> Timed:
    data = RNG.integers(0, 256, 188 * 8 * 300, dtype=np.uint8)
    words = stream(lambda _: dtv.dvbt_reed_solomon_enc(*RS), data, 1, keep=True)[1].reshape(-1, 204)
    hit = RNG.random(words.shape).argsort(axis=1) < 4
    return flowgraph(
        "`dvbt_reed_solomon_dec`",
        words ^ (hit * RNG.integers(1, 256, words.shape)).astype(np.uint8),
        lambda _: dtv.dvbt_reed_solomon_dec(*RS),
        lambda out: np.array_equal(out, data),
    )


def decoder(method: str, name: str, code: dft.Code, least_db: float) -> Timed:
    real = code.field == "real"
    message = dft.ImpulsiveChannel(1)(np.zeros((500_000 // code.n, code.k), "f" if real else "F"))
    return flowgraph(
        f"{method} block, {name}",
        dft.ImpulsiveChannel(1e-3, 10, 0.04, seed=1)(code.encode(message)),
        lambda _: (dft.decoder_ff if real else dft.decoder_cc)(code, method),
        lambda out: np.mean(abs(out - message.ravel()) ** 2) < 10 ** (-least_db / 10),
    )


def noise_adder(graph: gr.top_block) -> gr.basic_block:
    adder = blocks.add_ff()
    graph.connect(analog.noise_source_f(analog.GR_GAUSSIAN, 0.1), (adder, 1))
    return adder


def decoders() -> Iterator[Contest]:
    peer = reed_solomon()
    for method, size, parity, least_db in [
        ("bayes", (64, 32), "spread", 32),
        ("bayes", (17, 9), "bch", 30),
        ("music", (17, 9), "bch", 22),
    ]:
        name = f"{parity} ({size[0]},{size[1]})"
        real = decoder(method, name, dft.Code(*size, parity=parity), least_db)
        yield Contest(real, peer)
        code = dft.Code(*size, "complex", parity)
        yield Contest(decoder(method, f"complex {name}", code, least_db), real)


def unpinned_decoders() -> Iterator[Contest]:
    """The same CPU seconds, with the flowgraph's threads free to move: they then switch less."""
    for contest in decoders():
        if "complex" not in contest.ours.name:
            ours = replace(contest.ours, name=f"{contest.ours.name}, unpinned")
            yield Contest(ours, contest.peer)


def simple_blocks() -> Iterator[Contest]:
    x = RNG.standard_normal(2**19).astype(np.float32)
    code = dft.Code(64, 32, parity="spread")

    def gives(wanted: np.ndarray, tolerance: float) -> Callable[[np.ndarray], bool]:
        return lambda out: np.allclose(out, wanted.ravel(), atol=tolerance)

    def adds(variance: float) -> Callable[[np.ndarray], bool]:
        return lambda out: abs(np.var(out - x) / variance - 1) < 0.05

    copy = flowgraph(
        "`multiply_const_ff`", x, lambda _: blocks.multiply_const_ff(2), gives(2 * x, 0)
    )
    encoded = gives(x.reshape(-1, 32) @ code.generator.T, 1e-4)
    encoder = flowgraph(
        "encoder block, (64,32)", x, lambda _: dft.encoder_ff(code), encoded, gain=2
    )
    yield Contest(encoder, copy)
    quantizer = flowgraph(
        "quantizer block", x, lambda _: dft.quantizer_ff(12, 0.01), gives(x, 0.0051)
    )
    yield Contest(quantizer, copy)
    channel = flowgraph(
        "channel block", x, lambda _: dft.impulsive_channel_ff(0.01, 10, 0.04), adds(0.41)
    )
    yield Contest(channel, flowgraph("`noise_source_f`, `add_ff`", x, noise_adder, adds(0.01)))
