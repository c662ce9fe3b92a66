"""The link on simulated air, with a white source: a table of channels, and docs/images/air.png."""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import link_schemes as schemes
import numpy as np
import soundfile
from accuracy import row, run, snr_db
from compare_links import CONVOLUTIONAL, REED_SOLOMON, our_link
from gnuradio import gr
from gnuradio.dftcodes.radio.simulated import Impairments
from matplotlib.figure import Figure

PLAIN = Impairments(burst_rate=0)
EVERYTHING = Impairments(doppler=40, echo=-8, tone=0, clock_error=40, adc_bits=8)
CHANNELS = {
    "plain": PLAIN,
    "bursts 2%": Impairments(),
    "bursts 15%": Impairments(burst_rate=0.15),
    **{f"fading at {hertz} Hz": replace(PLAIN, doppler=hertz) for hertz in (4, 20, 200)},
    "a carrier in the band": replace(PLAIN, tone=0),
    "a near echo": replace(PLAIN, echo=-8, echo_delay=0.5),
    "a far echo": replace(PLAIN, echo=-8, echo_delay=4),
    "an IQ image": replace(PLAIN, iq_image=-25),
    "I and Q swapped": replace(PLAIN, swap_iq=True),
    "phase noise": replace(PLAIN, linewidth=10),
    "a weak signal": replace(PLAIN, snr=0),
    "100 kHz off": replace(PLAIN, carrier_offset=100e3),
    "all at once": EVERYTHING,
    "all, with a far echo": replace(EVERYTHING, echo_delay=3.3),
}
SELECTIVE = {
    f"two paths at {hertz} Hz": replace(
        PLAIN, doppler=hertz, echo_doppler=hertz, echo=-8, echo_delay=2.3
    )
    for hertz in (4, 40)
}
SWEEPS = {
    "Doppler (Hz), at Es/N0 30 dB": {
        hertz: replace(PLAIN, doppler=hertz) for hertz in (4, 20, 80, 200, 500, 1000)
    },
    "Es/N0 (dB), fading at 80 Hz": {
        snr: replace(PLAIN, doppler=80, snr=snr) for snr in (10, 15, 20, 25, 30, 35, 40)
    },
}
FRAMES, SEEDS = 235, 3  # 5 seconds


def source() -> np.ndarray:
    return np.random.default_rng(0).standard_normal((FRAMES, schemes.PAYLOAD_SYMBOLS))


def options_for(impairments: Impairments) -> str:
    usual = asdict(Impairments())
    return " ".join(
        "--" + name.replace("_", "-") + ("" if value is True else f" {value:g}")
        for name, value in asdict(impairments).items()
        if value != usual[name]
    )


def table() -> None:
    row("channel", "options", "without correction", "with", "worst seed")
    with tempfile.NamedTemporaryFile(suffix=".wav") as white:
        soundfile.write(white.name, source().ravel() / 8, 48_000, "FLOAT")
        for name, impairments in (CHANNELS | SELECTIVE).items():
            options = options_for(impairments)
            runs = [run(f"loopback {white.name} {options} --seed {seed}") for seed in range(SEEDS)]
            plain, ours = ([each[key] for each in runs] for key in ("uncorrected_snr_db", "snr_db"))
            row(
                name,
                f"`{options}`" if options else "none",
                np.mean(plain),
                np.mean(ours),
                min(ours),
            )


def compare(impairments: Impairments) -> dict[str, float]:
    frames, carry = source(), partial(schemes.carry, impairments)
    received = {
        "analog": our_link(frames, impairments, "analog"),
        "repetition": schemes.repetition(frames, carry, 10 ** (-impairments.snr / 10)),
    }
    results = {name: snr_db(frames, each) for name, each in received.items()}
    results["PCM, convolutional"] = max(
        snr_db(frames, schemes.convolutional(frames, carry, np.ones(1), rail))
        for rail in (*CONVOLUTIONAL[1], 4, 5)
    )
    results["PCM, Reed-Solomon"] = max(
        snr_db(frames, schemes.reed_solomon(frames, carry, np.ones(1), rail, bits))
        for rail, bits in ((2, 2), (3, 3), *REED_SOLOMON[1])
    )
    return results


def plot() -> None:
    figure = Figure(figsize=(10, 4), dpi=90, layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for panel, (label, sweep) in zip(panels, SWEEPS.items(), strict=True):
        with ProcessPoolExecutor() as pool:
            points = list(pool.map(compare, sweep.values()))
        row(label, *sweep)
        for name in points[0]:
            row(name, *(values := [point[name] for point in points]))
            panel.plot(list(sweep), values, ".-", label=name)
        panel.set_xlabel(label)
        panel.grid(alpha=0.3)
    dopplers = list(next(iter(SWEEPS.values())))
    panels[0].set(xscale="log", ylabel="output SNR (dB)")
    panels[0].set_xticks(dopplers, map(str, dopplers))
    panels[1].legend()
    figure.savefig(Path(__file__).parents[1] / "docs/images/air.png")


if __name__ == "__main__":
    gr.logging().set_default_level(gr.log_levels.err)
    parts = {"table": table, "plot": plot}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    for part in parser.parse_args().only:
        parts[part]()
