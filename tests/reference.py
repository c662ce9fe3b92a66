"""The mathematics in plain NumPy, written from the formulas, to check the C++ core against."""

from itertools import combinations

import numpy as np


def real_bch_generator(n, k):
    f = np.arange(k) - (k - 1) / 2
    phase = np.arange(n)[:, None] / n - np.arange(k) / k
    return np.cos(2 * np.pi * phase[..., None] * f).sum(axis=-1) / k


def dft_rows(n, frequencies):
    return np.exp(-2j * np.pi * np.outer(frequencies, np.arange(n)) / n) / np.sqrt(n)


def real_bch_syndrome(word, k, extra=0):
    n = word.shape[-1]
    return word @ dft_rows(n, (k + 1) / 2 + np.arange(n - k + extra)).T


def quantize(x, bits, step):
    half = 2 ** (bits - 1)
    return (np.clip(np.floor(x / step), -half, half - 1) + 0.5) * step


def hankel(syndrome):
    rows = len(syndrome) // 2 + 1
    return np.lib.stride_tricks.sliding_window_view(syndrome, rows).T


def count_errors(syndrome, threshold):
    above = np.linalg.svd(hankel(syndrome), compute_uv=False) ** 2 > threshold
    return min(above.sum(), len(syndrome) // 2)


def music_function(syndrome, n, count, step=1):
    matrix = hankel(syndrome)
    rows = len(matrix)
    noise_space = np.linalg.eigh(matrix @ matrix.conj().T)[1][:, : rows - count]
    steering = dft_rows(n, step * np.arange(rows)) * np.sqrt(n)
    return (abs(noise_space.conj().T @ steering) ** 2).sum(axis=0) / rows


def lowest(scores, count):
    return np.sort(np.argsort(scores)[:count])


def music(syndrome, n, count):
    return lowest(music_function(syndrome, n, count), count)


def generalized(syndrome, n, count, lengths):
    scores = np.zeros(n)
    for length in lengths:
        for step in range(1, n):
            taken = step * np.arange(length) % n
            if np.gcd(step, n) == 1 and taken.max() < len(syndrome):
                scores += music_function(syndrome[taken], n, count, step)
    return lowest(scores, count)


def pgz(syndrome, n, count, equations):
    rows = np.array([syndrome[i : i + count][::-1] for i in range(equations)])
    tail = np.linalg.lstsq(rows, -syndrome[count : count + equations], rcond=None)[0]
    values = np.polyval(np.r_[1, tail][::-1], np.exp(2j * np.pi * np.arange(n) / n))
    return lowest(abs(values), count)


def esprit(syndrome, n, count):
    basis = np.linalg.svd(hankel(syndrome))[0][:, :count]
    roots = np.linalg.eigvals(np.linalg.lstsq(basis[:-1], basis[1:], rcond=None)[0])
    grid = np.exp(2j * np.pi * np.arange(n) / n)
    return lowest(abs(np.angle(np.outer(grid, roots))).min(axis=1), count)


def syndrome_repair(syndrome, n, count):
    for _ in range(50):
        u, values, vh = np.linalg.svd(hankel(syndrome), full_matrices=False)
        flipped = ((u[:, :count] * values[:count]) @ vh[:count])[::-1]
        offsets = range(1 - flipped.shape[0], flipped.shape[1])
        syndrome = np.array([flipped.diagonal(offset).mean() for offset in offsets])
    return pgz(syndrome, n, count, len(syndrome) - count)


def least_squares(generator, word, lost):
    kept = np.setdiff1d(np.arange(len(word)), lost)
    return np.linalg.lstsq(generator[kept], word[kept], rcond=None)[0]


def repair_gains(generator, lost):
    """The error variance of each lost sample after least squares, for unit noise."""
    from_kept = generator[lost] @ np.linalg.pinv(np.delete(generator, lost, axis=0))
    return (abs(from_kept) ** 2).sum(axis=1)


def posterior_mean(generator, words, noise, impulse, rate, most):
    """The exact estimate of white unit messages from real words with up to `most` impulses."""
    n = len(generator)
    log_weights, estimates = [], []
    for size in range(most + 1):
        for hit in combinations(range(n), size):
            variances = noise + impulse * np.isin(np.arange(n), hit)
            covariance = generator @ generator.T + np.diag(variances)
            z = np.linalg.solve(covariance, words.T).T
            fit = (z * words).sum(axis=1) + np.linalg.slogdet(covariance)[1]
            log_weights.append(size * np.log(rate / (1 - rate)) - fit / 2)
            estimates.append(z @ generator)
    weights = np.exp(np.array(log_weights) - np.max(log_weights, axis=0))
    return np.einsum("sw,swk->wk", weights / weights.sum(axis=0), estimates)
