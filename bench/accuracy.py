"""Measures the figures in docs/accuracy.md, and prints its tables."""

import argparse
import itertools
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from gnuradio import dftcodes as dft

SPARSE = [
    ("10,5", 30, 1, 0.04),
    ("17,9", 30, 10, 0.04),
    ("32,16", 40, 1, 0.04),
    ("32,16", 30, 10, 0.1),
    ("64,32", 30, 10, 0.04),
    ("64,32,spread", 30, 10, 0.04),
    ("64,32,spread", 30, 10, 0.1),
]
CROWDED = [
    (64, "real", 0.2),
    (256, "real", 0.25),
    (1024, "real", 0.3),
    (128, "complex", 0.25),
    (128, "complex", 0.3),
]
EVERYTHING = "--carrier-offset 36600 --clock-error 40 --echo -20 --dc-offset 0.3 --adc-bits 8"
RADIOS = [
    "",
    "--burst-length 64",
    EVERYTHING,
    f"{EVERYTHING} --linewidth 1",
    "--linewidth 10",
    *(f"--burst-rate 0 --snr {snr}" for snr in (35, 30, 20, 10, 5)),
]


def run(line: str) -> dict:
    words = [Path(sys.executable).with_name("dftcodes"), *line.split(), "--json"]
    return json.loads(subprocess.run(words, capture_output=True, check=True).stdout)


def row(*cells: object) -> None:
    print(
        "|",
        " | ".join(f"{c:.1f}" if isinstance(c, float) else str(c) for c in cells),
        "|",
        flush=True,
    )


def percent(share: float) -> str:
    return f"{100 * share:.3f}%"


def snr_db(message: np.ndarray, estimate: np.ndarray) -> float:
    return 10 * np.log10(np.sum(abs(message) ** 2) / np.sum(abs(estimate - message) ** 2))


def white(code: dft.Code, samples: int) -> np.ndarray:
    """The messages of that many code samples."""
    zeros = np.zeros((samples // code.n, code.k), float if code.field == "real" else complex)
    return dft.ImpulsiveChannel(1)(zeros)


def decoders() -> None:
    row(
        "code", "1/v0", "ve", "p", "linear", "music", "bayes", "learnt", "genie", "wrong", "flagged"
    )
    for code, snr, variance, rate in SPARSE:
        setup = f"simulate --code {code} --snr {snr} --impulse-variance {variance} "
        setup += f"--impulse-rate {rate} --words {1_500_000 // int(code.split(',')[0])}"
        rows = {
            each["method"]: each
            for each in run(f"{setup} --method linear music bayes genie")["rows"]
        }
        rows["learnt"] = run(f"{setup} --statistics learnt")["rows"][0]
        shares = [
            percent(rows["bayes"][name]) for name in ("reliable_but_wrong", "good_but_flagged")
        ]
        names = ("linear", "music", "bayes", "learnt", "genie")
        row(
            code,
            snr,
            variance,
            str(rate),
            *(rows.get(name, {}).get("snr_out", "") for name in names),
            *shares,
        )


def crowded() -> None:
    row("code", "p", "linear", "bayes", "learnt", "reliable", "of those, wrong")
    for n, field, rate in CROWDED:
        code, statistics = dft.Code(n, n // 2, field, "spread"), (1e-3, 10, rate)
        message = white(code, 1_000_000)
        received = dft.ImpulsiveChannel(*statistics, seed=1)(code.encode(message))
        results = [
            dft.Decoder(code, *options).decode(received)
            for options in (("linear",), ("bayes", *statistics), ("bayes",))
        ]
        learnt = results[-1]
        errors = np.mean(abs(learnt.message - message) ** 2, axis=1)[learnt.reliable]
        row(
            f"{field} ({n},{code.k})",
            str(rate),
            *(snr_db(message, each.message) for each in results),
            f"{learnt.reliable.mean():.1%}",
            f"{np.sum(errors > 100 * 1e-3 * code.k / n)} of {len(errors)}",
        )


def posterior_mean(
    code: dft.Code, received: np.ndarray, noise: float, impulse: float, rate: float
) -> np.ndarray:
    """Of a real code's messages, summed over every set of positions."""
    generator, scores, means = code.generator, [], []
    for hits in map(np.array, itertools.product([0, 1], repeat=code.n)):
        covariance = generator @ generator.T + np.diag(noise + impulse * hits)
        whitened = received @ np.linalg.inv(covariance)
        misfit = np.sum(whitened * received, axis=1) + np.linalg.slogdet(covariance)[1]
        scores.append(hits.sum() * np.log(rate / (1 - rate)) - misfit / 2)
        means.append(whitened @ generator)
    weights = np.exp(scores - np.max(scores, axis=0))
    return np.einsum("sw,swk->wk", weights / weights.sum(axis=0), means)


def small_codes() -> None:
    channels = [(1e-4, 1, 0.04), (1e-2, 10, 0.1), (1e-5, 1, 0.2)]
    row("code", *(", ".join(map(str, each)) for each in channels))
    for n, k in ((3, 1), (5, 1), (4, 2), (6, 2), (7, 3), (8, 2)):
        code, cells = dft.Code(n, k), []
        message = white(code, 300_000)
        for statistics in channels:
            received = dft.ImpulsiveChannel(*statistics, seed=1)(code.encode(message))
            ours = dft.Decoder(code, "bayes", *statistics).decode(received).message
            exact = posterior_mean(code, received, *statistics)
            cells.append(f"{snr_db(message, ours):.1f} ({snr_db(message, exact):.1f})")
        row(f"({n},{k})", *cells)


def fading() -> None:
    row("code", "without `noise_scale`", "with", "knowing every variance")
    rng = np.random.default_rng(1)
    for n, k, parity in ((17, 9, "bch"), (64, 32, "bch"), (64, 32, "spread"), (128, 64, "spread")):
        code = dft.Code(n, k, parity=parity)
        message = white(code, 100_000)
        scales = 1 / rng.exponential(size=(len(message), n))
        variances = 1e-3 * scales + 10 * (rng.random(scales.shape) < 0.04)
        received = code.encode(message) + np.sqrt(variances) * rng.standard_normal(scales.shape)
        weighted = code.generator.T / variances[:, None, :]
        best = np.linalg.solve(
            weighted @ code.generator + np.eye(k), weighted @ received[..., None]
        )
        estimates = [
            dft.Decoder(code).decode(received, noise_scale=given).message
            for given in (None, scales)
        ]
        row(f"({n},{k}) {parity}", *(snr_db(message, each) for each in (*estimates, best[..., 0])))


def stress() -> None:
    """Over three codes, with the statistics learnt."""
    row("impulses", "least gain over linear", "reliable", "of those, wrong")
    rng = np.random.default_rng(0)
    kinds = {
        f"Gaussian, {rate:.0%}": dft.ImpulsiveChannel(0, 3, rate)
        for rate in (0, 0.04, 0.1, 0.2, 0.3, 0.4)
    }
    kinds["fixed size, 4%"] = dft.ImpulsiveChannel(0, 3, 0.04, shape="fixed")
    kinds["Cauchy, 4%"] = lambda w: w + (rng.random(w.shape) < 0.04) * rng.standard_cauchy(w.shape)
    kinds["bursts of 4, 4%"] = dft.ImpulsiveChannel(0, 3, 0.04, 4)
    for name, damage in kinds.items():
        gains, reliable, wrong = [], [], []
        for code in (dft.Code(10, 5), dft.Code(17, 9), dft.Code(64, 32, parity="spread")):
            message = rng.standard_normal((100_000 // code.n, code.k))
            received = damage(dft.ImpulsiveChannel(1e-3, seed=1)(code.encode(message)))
            results = [dft.Decoder(code, method).decode(received) for method in ("linear", "bayes")]
            linear, ours = (np.mean((each.message - message) ** 2, axis=1) for each in results)
            gains.append(10 * np.log10(linear.sum() / ours.sum()))
            reliable += list(results[1].reliable)
            wrong += list(ours[results[1].reliable] > 100 * 1e-3 * code.k / code.n)
        row(
            name,
            f"{min(gains):+.2f} dB",
            f"{np.mean(reliable):.1%}",
            f"{sum(wrong)} of {len(wrong)}",
        )


def side_information() -> None:
    row("code", "CEQNR", "side alone", "music", "bayes", "genie", "adaptive", "its extra bits")
    for code, ceqnr in (("10,5", 20), ("10,5", 30), ("10,5", 40), ("12,5", 30)):
        setup = f"simulate --task syndrome --code {code} --ceqnr {ceqnr}"
        setup += " --bits 6 --correlation 0.9 --words 1e5"
        rows = (
            run(f"{setup} --method linear music bayes genie")["rows"]
            + run(f"{setup} --extra 2")["rows"]
        )
        errors = [10 * np.log10(each["mse"] * 12 / each["step"] ** 2) for each in rows]
        row(
            code,
            ceqnr,
            *errors,
            f"{rows[-1]['bits_per_sample'] / rows[0]['bits_per_sample'] - 1:.1%}",
        )


def link() -> None:
    row("options", "without correction", "with")
    for options in RADIOS:
        result = run(f"loopback {options}")
        row(f"`{options}`" if options else "none", result["uncorrected_snr_db"], result["snr_db"])


if __name__ == "__main__":
    every = (decoders, crowded, small_codes, fading, stress, side_information, link)
    tables = {table.__name__: table for table in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=tables, default=tables)
    for name in parser.parse_args().only:
        tables[name]()
        print()
