"""The tandem code beside block codes of its rate, 7/15, under lost samples."""

from collections.abc import Callable, Iterator

import numpy as np
from gnuradio import dftcodes as dft

COLUMNS, SNR_DB = 40_000, 40
EVENTS = [(0, 0), (15, 1), (8, 3), (15, 2), (15, 3), (5, 5), (15, 10)]
Scheme = Callable[[np.ndarray, np.ndarray], np.ndarray]
rng = np.random.default_rng(0)


def white(*shape: int) -> np.ndarray:
    return rng.standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)


def losses() -> Iterator[tuple[str, np.ndarray]]:
    for rows, columns in EVENTS:
        erased = np.zeros((COLUMNS, 15), bool)
        for start in range(40, COLUMNS - 60, 100):
            top, left = rng.integers(16 - rows), start + rng.integers(10)
            erased[left : left + columns, top : top + rows] = True
        yield f"{rows} x {columns}" if rows else "none", erased
    for share in (0.1, 0.3):
        yield f"{share:.0%} at random", rng.random((COLUMNS, 15)) < share


def noisy(sent: np.ndarray) -> tuple[np.ndarray, float]:
    variance = np.mean(abs(sent) ** 2) * 10 ** (-SNR_DB / 10)
    return sent + np.sqrt(variance) * white(*sent.shape), variance


def block_code(code: dft.Code, depth: int = 1) -> Scheme:
    def run(source: np.ndarray, erased: np.ndarray) -> np.ndarray:
        received, variance = noisy(code.encode(source.reshape(-1, code.k)))
        mask = erased.reshape(-1, code.n, depth).transpose(0, 2, 1).reshape(-1, code.n)
        return dft.Decoder(code, "linear", variance).decode(received, mask).message.ravel()

    return run


def tandem(method: str) -> Scheme:
    def run(source: np.ndarray, erased: np.ndarray) -> np.ndarray:
        code = dft.TandemCode()
        received, variance = noisy(code.encode(source))
        mask = np.pad(erased, ((0, len(received) - len(erased)), (0, 0)))
        return code.decode(received, mask, variance, method).message[: len(source)]

    return run


def main() -> None:
    # A block waits once to be filled and once to be received: twice its source samples.
    schemes = {
        "plain (14)": block_code(dft.Code(15, 7, "complex")),
        "strided (14)": block_code(dft.Code(15, 7, "complex", stride=4)),
        "spread (14)": block_code(dft.Code(15, 7, "complex", "spread")),
        "interleaved (560)": block_code(dft.Code(15, 7, "complex"), depth=40),
        "long spread (560)": block_code(dft.Code(600, 280, "complex", "spread")),
        "pivoting (585)": tandem("pivoting"),
        "joint (592)": tandem("joint"),
    }
    source = white(7 * COLUMNS)
    print("| loss |", " | ".join(schemes), "|\n|", "--- | " * (len(schemes) + 1))
    for name, erased in losses():
        errors = [np.mean(abs(run(source, erased) - source) ** 2) for run in schemes.values()]
        print(
            f"| {name} |", " | ".join(f"{-10 * np.log10(e):.1f}" for e in errors), "|", flush=True
        )


if __name__ == "__main__":
    main()
