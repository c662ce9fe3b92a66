"""Measures the figures in docs/accuracy.md, and prints its tables."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from gnuradio import dftcodes as dft

TARGETS = [
    ("10,5", 30, 1, 0.04),
    ("17,9", 30, 10, 0.04),
    ("32,16", 40, 1, 0.04),
    ("32,16", 30, 10, 0.1),
    ("64,32", 30, 10, 0.04),
    ("64,32,spread", 30, 10, 0.04),
    ("64,32,spread", 30, 10, 0.1),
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


def decoders() -> None:
    row(
        "code", "1/v0", "ve", "p", "linear", "music", "bayes", "learnt", "genie", "wrong", "flagged"
    )
    for code, snr, variance, rate in TARGETS:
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
    for table in (decoders, stress, side_information, link):
        table()
        print()
