"""Our speed beside our own: on hopeless input, on two threads, and for other sizes."""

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


def hopeless() -> Iterator[Contest]:
    """With the usual statistics given, so that the decoder cannot call it all noise."""
    for code in (dft.Code(64, 32, parity="spread"), dft.Code(17, 9)):
        message, words = sent(code, 200_000)
        usual = decoding("impulses at 4%", dft.Decoder(code, "bayes", *USUAL), words)
        streams = {
            "pure noise": dft.ImpulsiveChannel(1)(np.zeros_like(words)),
            "all impulses": dft.ImpulsiveChannel(1e-3, 10, 1)(code.encode(message)),
        }
        for name, stream in streams.items():
            decoder = dft.Decoder(code, "bayes", *USUAL)
            require(name, decoder.decode(stream).reliable.mean() < 0.01)
            yield Contest(
                decoding(f"bayes, ({code.n},{code.k}), {name}", decoder, stream), usual, 0.1
            )


def threads() -> Iterator[Contest]:
    code = dft.Code(64, 32, parity="spread")
    words = sent(code, 2_000_000)[1]
    one, two = (dft.Decoder(code, threads=count) for count in (1, 2))
    require("two threads", np.array_equal(one.decode(words).message, two.decode(words).message))
    ours, peer = (
        calls(name, partial(decoder.decode, words), words.size, time.perf_counter)
        for name, decoder in [("bayes on two threads, by the clock", two), ("one thread", one)]
    )
    yield Contest(ours, peer, 1.7)

    # What this machine's second core can give at all.
    halves = [partial(dft.Decoder(code).decode, half) for half in np.array_split(words, 2)]
    with ThreadPoolExecutor(2) as pool:

        def both() -> None:
            list(pool.map(operator.call, halves))

        yield Contest(
            calls("two separate decoders", both, words.size, time.perf_counter), peer, None
        )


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
