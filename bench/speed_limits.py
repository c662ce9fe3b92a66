"""Our speed beside our own: on hard input, on two threads, and for other sizes."""

import operator
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from gnuradio import dftcodes as dft
from timing import Contest, Timed, calls, require

USUAL = (1e-3, 10, 0.04)


def sent(code: dft.Code, samples: int) -> tuple[np.ndarray, np.ndarray]:
    """A message, and its words after the usual channel."""
    zeros = np.zeros((samples // code.n, code.k), "f" if code.field == "real" else "F")
    message = dft.ImpulsiveChannel(1)(zeros)
    return message, dft.ImpulsiveChannel(*USUAL, seed=1)(code.encode(message))


def decoding(name: str, decoder: dft.Decoder, words: np.ndarray) -> Timed:
    return calls(name, partial(decoder.decode, words), words.size)


def afresh(name: str, code: dft.Code, words: np.ndarray, *statistics: float) -> Timed:
    """With a new decoder for each pass, which is made outside the time taken."""

    def run(repeats: int) -> float:
        decoders = (dft.Decoder(code, "bayes", *statistics) for _ in range(repeats))
        return sum(decoding(name, decoder, words).run(1) for decoder in decoders)

    return Timed(name, run, words.size)


def hard_streams(clean: np.ndarray, usual: np.ndarray) -> dict[str, np.ndarray]:
    decades = np.random.default_rng(0).uniform(-10, 20, clean.shape)
    return {
        **{
            f"impulses at {rate:.0%}": dft.ImpulsiveChannel(1e-3, 10, rate)(clean)
            for rate in (0.15, 0.25, 0.35, 1)
        },
        "impulses at 35% without noise": dft.ImpulsiveChannel(0, 10, 0.35)(clean),
        "48% lost": dft.ImpulsiveChannel(*USUAL, erasure_rate=0.48)(clean),
        "pure noise": dft.ImpulsiveChannel(1)(np.zeros_like(clean)),
        "out of step": np.roll(usual, 5),
        "samples over 30 decades": (clean * 10**decades).astype(clean.dtype),
    }


def hard_inputs() -> Iterator[Contest]:
    """The dearest stream for each code, with the usual statistics given or with none."""
    for n in (16, 64, 256, 1024):
        code = dft.Code(n, n // 2, parity="spread")
        message, words = sent(code, 300_000)
        contests = [
            Contest(
                afresh(f"spread ({n},{code.k}), {name}, {how}", code, stream, *statistics),
                afresh("impulses at 4%", code, words, *statistics),
            )
            for name, stream in hard_streams(code.encode(message), words).items()
            for how, statistics in (("given", USUAL), ("learnt", ()))
        ]
        yield max(contests, key=lambda each: each.ours.run(1) / each.peer.run(3))


def long_words() -> Iterator[Contest]:
    long, short = (
        afresh(f"new decoder, spread ({code.n},{code.k})", code, sent(code, 1_000_000)[1])
        for code in (dft.Code(n, n // 2, parity="spread") for n in (1024, 64))
    )
    yield Contest(long, short)


def threads() -> Iterator[Contest]:
    code = dft.Code(64, 32, parity="spread")
    words = sent(code, 2_000_000)[1]
    one, two = (dft.Decoder(code, threads=count) for count in (1, 2))
    require("two threads", np.array_equal(one.decode(words).message, two.decode(words).message))
    ours, peer = (
        calls(name, partial(decoder.decode, words), words.size, time.perf_counter)
        for name, decoder in [("bayes on two threads, by the clock", two), ("one thread", one)]
    )
    yield Contest(ours, peer)

    # What this machine's second core can give at all.
    halves = [partial(dft.Decoder(code).decode, half) for half in np.array_split(words, 2)]
    with ThreadPoolExecutor(2) as pool:

        def both() -> None:
            list(pool.map(operator.call, halves))

        yield Contest(calls("two separate decoders", both, words.size, time.perf_counter), peer)


def of_size(n: int) -> list[Timed]:
    """The encoder and the decoder of the real spread code of rate 1/2, then of the complex one."""
    entrants = []
    for field in ("real", "complex"):
        code = dft.Code(n, n // 2, field, "spread")
        message, words = sent(code, 100_000)
        decoder = dft.Decoder(code)
        require(repr(code), np.median(abs(decoder.decode(words).message - message) ** 2) < 1e-3)
        entrants.append(calls("encoder", partial(code.encode, message), words.size))
        entrants.append(decoding("bayes", decoder, words))
    return entrants
