"""The same methods in batched NumPy and SciPy, as a careful user would write them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal


def hankel(syndromes: np.ndarray) -> np.ndarray:
    rows = syndromes.shape[1] // 2 + 1
    return sliding_window_view(syndromes, rows, axis=1).swapaxes(1, 2)


def error_subspace(matrices: np.ndarray, count: int) -> np.ndarray:
    return np.linalg.eigh(matrices @ matrices.conj().swapaxes(1, 2))[1][:, :, -count:]


def powers(n: int, exponents: np.ndarray) -> np.ndarray:
    return np.exp(2j * np.pi * np.outer(exponents, np.arange(n)) / n)


def lowest(scores: np.ndarray, count: int) -> np.ndarray:
    return np.sort(np.argpartition(scores, count, axis=1)[:, :count], axis=1)


def music_function(syndromes: np.ndarray, n: int, count: int, step: int = 1) -> np.ndarray:
    basis = error_subspace(hankel(syndromes), count).swapaxes(1, 2)
    rows = basis.shape[2]
    values = (basis.reshape(-1, rows) @ powers(n, step * np.arange(rows))).reshape(-1, count, n)
    return 1 - (values.real**2 + values.imag**2).sum(axis=1) / rows


def music(syndromes: np.ndarray, n: int, count: int) -> np.ndarray:
    return lowest(music_function(syndromes, n, count), count)


def generalized_extended(syndromes: np.ndarray, n: int, count: int, checks: int) -> np.ndarray:
    scores = np.zeros((len(syndromes), n))
    for length in range(checks, syndromes.shape[1] + 1):
        for step in range(1, n):
            taken = step * np.arange(length) % n
            if np.gcd(step, n) == 1 and taken.max() < syndromes.shape[1]:
                scores += music_function(syndromes[:, taken], n, count, step)
    return lowest(scores, count)


def syndrome_repair(syndromes: np.ndarray, n: int, count: int) -> np.ndarray:
    """Each word stops when it has settled, by the same rule as ours."""
    repaired, active = syndromes.copy(), np.arange(len(syndromes))
    places = hankel(np.arange(syndromes.shape[1])[None]).ravel()
    averaging = np.eye(syndromes.shape[1])[places] / np.bincount(places)
    first_change = np.zeros(len(syndromes))
    for turn in range(50):
        matrices = hankel(repaired[active])
        basis = error_subspace(matrices, count)
        lifted = basis @ (basis.conj().swapaxes(1, 2) @ matrices)
        projected = lifted.reshape(len(active), -1) @ averaging
        change = (abs(projected - repaired[active]) ** 2).sum(axis=1)
        repaired[active] = projected
        first_change = first_change if turn else change
        if not len(active := active[change > 1e-6 * first_change[active]]):
            break
    system = sliding_window_view(repaired, count + 1, axis=1)[:, :, ::-1]
    adjoint = system[:, :, 1:].conj().swapaxes(1, 2)
    tail = np.linalg.solve(adjoint @ system[:, :, 1:], -adjoint @ system[:, :, :1])[:, :, 0]
    return lowest(abs(1 + tail @ powers(n, np.arange(1, count + 1))), count)


class Tandem:
    """Repairs each column alone, which is less work than our joint decoder does."""

    def __init__(self, n: int, bands: int, k: int, taps: np.ndarray) -> None:
        self.bands, self.k, self.taps = bands, k, taps
        self.generator = powers(n, np.arange(bands)).T / np.sqrt(n)
        self.checks = np.eye(n) - self.generator @ self.generator.conj().T

    def carriers(self, samples: int) -> np.ndarray:
        return powers(self.bands, np.arange(self.bands))[:, np.arange(samples) % self.bands]

    def encode(self, x: np.ndarray) -> np.ndarray:
        bands = signal.upfirdn(self.k * self.taps, x * self.carriers(len(x)), down=self.k)
        return bands.T @ self.generator.T

    def decode(self, columns: np.ndarray, erased: np.ndarray, samples: int) -> np.ndarray:
        columns, counts = np.where(erased, 0, columns), erased.sum(axis=1)
        for count in range(1, counts.max() + 1):
            hit = np.flatnonzero(counts == count)
            lost = np.nonzero(erased[hit])[1].reshape(-1, count)
            system = self.checks[lost[:, :, None], lost[:, None, :]]
            sides = -self.checks[lost] @ columns[hit, :, None]
            columns[hit[:, None], lost] = np.linalg.solve(system, sides)[:, :, 0]
        bands = signal.upfirdn(self.taps[::-1], (columns @ self.generator.conj()).T, up=self.k)
        mixed = bands[:, len(self.taps) - 1 :][:, :samples] * self.carriers(samples).conj()
        return mixed.sum(axis=0) / (self.bands * np.sum(self.taps**2))
