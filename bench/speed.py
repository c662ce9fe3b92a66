"""Times our blocks beside GNU Radio's own, in one run, and checks what each gives."""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio import analog, blocks, dtv, gr
from gnuradio import dftcodes as dft

RNG = np.random.default_rng(0)
RS = (2, 8, 0x11D, 255, 239, 8, 51, 8)


@dataclass
class Case:
    name: str
    samples: np.ndarray
    build: Callable[[gr.top_block], gr.basic_block]
    check: Callable[[np.ndarray], bool]
    peer: str | None = None
    gain: float = 1
    """Samples counted for each input sample: an encoder is rated by its output."""


def run(case: Case, repeats: int, keep: bool) -> tuple[float, np.ndarray]:
    """CPU seconds, and the output if it is kept. A vector source would be slower than we are."""
    graph = gr.top_block()
    block = case.build(graph)
    size_in = block.input_signature().sizeof_stream_item(0)
    size_out = block.output_signature().sizeof_stream_item(0)
    with tempfile.TemporaryDirectory() as folder:
        case.samples.tofile(path := Path(folder, "in"))
        head = blocks.head(size_in, repeats * case.samples.nbytes // size_in)
        sink = blocks.file_sink(size_out, f"{folder}/out") if keep else blocks.null_sink(size_out)
        graph.connect(blocks.file_source(size_in, str(path), True), head, block, sink)
        start = time.process_time()
        graph.run()
        seconds = time.process_time() - start
        return seconds, np.fromfile(f"{folder}/out", case.samples.dtype) if keep else np.zeros(0)


def rate(case: Case, seconds: float) -> float:
    """Millions of samples a CPU second: the median of three runs."""
    once, output = run(case, 1, keep=True)
    if not case.check(output):
        raise SystemExit(f"{case.name} gave a wrong output")
    repeats = max(1, round(seconds / once))
    spent = statistics.median(run(case, repeats, keep=False)[0] for _ in range(3))
    return case.gain * repeats * case.samples.size / spent / 1e6


def reed_solomon() -> Case:
    data = RNG.integers(0, 256, 188 * 8 * 300, dtype=np.uint8)
    coder = Case("", data, lambda _: dtv.dvbt_reed_solomon_enc(*RS), bool)
    words = run(coder, 1, keep=True)[1].reshape(-1, 204)
    hit = RNG.random(words.shape).argsort(axis=1) < 4
    damaged = words ^ (hit * RNG.integers(1, 256, words.shape)).astype(np.uint8)
    return Case(
        "dvbt_reed_solomon_dec",
        damaged,
        lambda _: dtv.dvbt_reed_solomon_dec(*RS),
        lambda out: np.array_equal(out, data),
    )


def decoder(code: dft.Code, method: str, least_db: float) -> Case:
    real = code.field == "real"
    message = dft.ImpulsiveChannel(1)(np.zeros((500_000 // code.n, code.k), "f" if real else "F"))
    received = dft.ImpulsiveChannel(1e-3, 10, 0.04, seed=1)(code.encode(message))
    return Case(
        f"{method}, {code}",
        received,
        lambda _: (dft.decoder_ff if real else dft.decoder_cc)(code, method),
        lambda out: np.mean(abs(out - message.ravel()) ** 2) < 10 ** (-least_db / 10),
        "dvbt_reed_solomon_dec",
    )


def noise_adder(graph: gr.top_block) -> gr.basic_block:
    adder = blocks.add_ff()
    graph.connect(analog.noise_source_f(analog.GR_GAUSSIAN, 0.1), (adder, 1))
    return adder


def cases() -> list[Case]:
    x = RNG.standard_normal(2**19).astype(np.float32)
    spread = dft.Code(64, 32, parity="spread")
    encoded = (x.reshape(-1, 32) @ spread.generator.T).ravel()
    copy, noise = "multiply_const_ff", "noise_source_f + add_ff"
    return [
        reed_solomon(),
        decoder(spread, "bayes", 32),
        decoder(dft.Code(64, 32, "complex", "spread"), "bayes", 32),
        decoder(dft.Code(17, 9), "bayes", 30),
        decoder(dft.Code(17, 9), "music", 20),
        Case(copy, x, lambda _: blocks.multiply_const_ff(2), lambda out: np.allclose(out, 2 * x)),
        Case(
            f"encoder, {spread}",
            x,
            lambda _: dft.encoder_ff(spread),
            lambda out: np.allclose(out, encoded, atol=1e-4),
            copy,
            gain=2,
        ),
        Case(
            "quantizer",
            x,
            lambda _: dft.quantizer_ff(12, 0.01),
            lambda out: np.allclose(out, x, atol=0.0051),
            copy,
        ),
        Case(noise, x, noise_adder, lambda out: abs(np.var(out - x) / 0.01 - 1) < 0.05),
        Case(
            "impulsive channel",
            x,
            lambda _: dft.impulsive_channel_ff(0.01, 10, 0.04),
            lambda out: abs(np.var(out - x) / 0.41 - 1) < 0.05,
            noise,
        ),
    ]


def main() -> None:
    gr.logging().set_default_level(gr.log_levels.err)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=0.7, help="of each timed run")
    seconds = parser.parse_args().seconds
    fastest, *_, plainest = dft.instruction_sets()
    print(f"| block | M samples a CPU second, {fastest} | over its peer | over {plainest} |")
    print("| --- | --- | --- | --- |")
    rates = {}
    for case in cases():
        dft.use_instruction_set(fastest)
        rates[case.name] = ours = rate(case, seconds)
        ratios = " | "
        if case.peer:
            dft.use_instruction_set(plainest)
            ratios = f"{ours / rates[case.peer]:.2f}x | {ours / rate(case, seconds):.1f}x"
        print(f"| {'' if case.peer else 'peer: '}{case.name} | {ours:.1f} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
