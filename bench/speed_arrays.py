"""Our NumPy API beside batched NumPy and fixed-size Eigen."""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import numpy_peers
from gnuradio import dftcodes as dft
from timing import Contest, Timed, calls, require

RNG = np.random.default_rng(0)
Locate = Callable[[np.ndarray], np.ndarray]


def eigen_music(code: dft.Code) -> Locate:
    with tempfile.TemporaryDirectory() as folder:
        flags = "-std=c++17 -O3 -march=native -DNDEBUG -fcx-limited-range -shared -fPIC".split()
        flags += subprocess.check_output(["pkg-config", "--cflags", "eigen3"], text=True).split()
        source, built = Path(__file__).with_name("eigen_music.cc"), f"{folder}/music.so"
        subprocess.run(["c++", *flags, source, "-o", built], check=True)
        library = ctypes.CDLL(built)
    checks = np.asfortranarray(code.parity_check)

    def locate(words: np.ndarray) -> np.ndarray:
        found = np.empty((len(words), 2), np.int32)
        library.locate(checks.ctypes, words.ctypes, ctypes.c_long(len(words)), found.ctypes)
        return found

    return locate


class Locating:
    """From words with a known count of errors to their positions, the syndrome included."""

    def __init__(self, n: int, k: int, count: int, extra: int = 0, words: int = 4000) -> None:
        self.code, self.count, self.extra = dft.Code(n, k), count, extra
        self.truth = np.sort(RNG.random((words, n)).argsort(axis=1)[:, :count], axis=1)
        self.words = 0.01 * RNG.standard_normal((words, n))
        self.words[np.arange(words)[:, None], self.truth] += RNG.choice([-3, 3], (words, count))

    def timed(self, name: str, locate: Locate) -> Timed:
        require(name, (locate(self.words) == self.truth).all(axis=1).mean() > 0.9)
        return calls(name, partial(locate, self.words), self.words.size)

    def ours(self, method: str) -> Timed:
        decoder, code = dft.Decoder(self.code, method), self.code
        return self.timed(
            f"{method}, ({code.n},{code.k}), {self.count} errors",
            lambda words: decoder.locate(code.syndrome(words, self.extra), self.count),
        )

    def numpy(self, method: Callable[..., np.ndarray], *more: int) -> Timed:
        rows = self.code.syndrome(np.eye(self.code.n), self.extra).view(float)
        return self.timed(
            "batched NumPy",
            lambda words: method((words @ rows).view(complex), self.code.n, self.count, *more),
        )


def locators() -> Iterator[Contest]:
    task = Locating(17, 9, 2)
    yield Contest(task.ours("music"), task.timed("Eigen", eigen_music(task.code)))
    yield Contest(task.ours("music"), task.numpy(numpy_peers.music))
    task = Locating(13, 5, 4, extra=3, words=1000)
    peer = task.numpy(numpy_peers.generalized_extended, 8)
    yield Contest(task.ours("generalized-extended"), peer)
    task = Locating(40, 20, 5, words=400)
    yield Contest(task.ours("syndrome-repair"), task.numpy(numpy_peers.syndrome_repair))


def tandem() -> Iterator[Contest]:
    code = dft.TandemCode()
    peer = numpy_peers.Tandem(code.n, code.bands, code.k, code.prototype)
    x = RNG.standard_normal(2 * 35_000).view(complex)
    shape = code.encode(x).shape
    erased, noise = RNG.random(shape) < 0.01, 0.01 * RNG.standard_normal(shape)

    def timed(name: str, work: Callable[[], np.ndarray]) -> Timed:
        require(name, np.mean(abs(work()[: len(x)] - x) ** 2) < 1e-4)
        return calls(name, work, len(x))

    ours = timed("tandem, both ways", lambda: code.decode(code.encode(x) + noise, erased).message)
    theirs = timed("NumPy, `upfirdn`", lambda: peer.decode(peer.encode(x) + noise, erased, len(x)))
    yield Contest(ours, theirs)
