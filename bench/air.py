"""The link on simulated air, with a white source: tables of channels, and docs/images/air.png."""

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
_TWO_PATHS = replace(PLAIN, doppler=40, echo_doppler=40, echo=0, echo_delay=2.3)
_HF = replace(PLAIN, multipath="hf-poor")
# With their symbol rates.
MULTIPATH = {
    "urban": (replace(PLAIN, multipath="urban"), 60e3),
    "hilly": (replace(PLAIN, multipath="hilly"), 60e3),
    "a fading echo, 4 Hz": (replace(_TWO_PATHS, echo=-8, doppler=4, echo_doppler=4), 60e3),
    "a fading echo, 40 Hz": (replace(_TWO_PATHS, echo=-8), 60e3),
    "two equal paths": (_TWO_PATHS, 60e3),
    "two equal paths, bursts": (replace(_TWO_PATHS, burst_rate=0.02), 60e3),
    "urban, 1 MBd": (replace(PLAIN, multipath="urban", doppler=80), 1e6),
    **{f"hf-poor, {snr} dB": (replace(_HF, snr=snr), 2e3) for snr in (30, 15, 5)},
    "hf-disturbed, 15 dB": (replace(_HF, multipath="hf-disturbed", snr=15), 2e3),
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
MULTIPATH_FRAMES = 200


def source() -> np.ndarray:
    return np.random.default_rng(0).standard_normal((FRAMES, schemes.PAYLOAD_SYMBOLS))


def options_for(impairments: Impairments) -> str:
    usual = asdict(Impairments())
    return " ".join(
        "--" + name.replace("_", "-") + ("" if value is True else f" {value}".removesuffix(".0"))
        for name, value in asdict(impairments).items()
        if value != usual[name]
    )


def loop_back(options: str, frames: int) -> list[float]:
    """Without correction, with it, and the worst seed of that."""
    with tempfile.NamedTemporaryFile(suffix=".wav") as white:
        soundfile.write(white.name, source()[:frames].ravel() / 8, 48_000, "FLOAT")
        runs = [run(f"loopback {white.name} {options} --seed {seed}") for seed in range(SEEDS)]
    plain, ours = ([each[key] for each in runs] for key in ("uncorrected_snr_db", "snr_db"))
    return [np.mean(plain), np.mean(ours), min(ours)]


def table() -> None:
    row("channel", "options", "without correction", "with", "worst seed")
    for name, impairments in CHANNELS.items():
        options = options_for(impairments)
        row(name, f"`{options}`" if options else "none", *loop_back(options, FRAMES))


def multipath_row(name: str) -> list[str | float]:
    impairments, symbol_rate = MULTIPATH[name]
    options = options_for(impairments) + f" --symbol-rate {symbol_rate:.0f}" * (symbol_rate != 60e3)
    others = baselines(impairments, 4 * symbol_rate)
    return [name, f"`{options}`", *loop_back(options, MULTIPATH_FRAMES)[1:], *others.values()]


def multipath() -> None:
    row("channel", "options", "analog", "worst seed", "repetition", "PCM, conv.", "PCM, RS")
    with ProcessPoolExecutor() as pool:
        for cells in pool.map(multipath_row, MULTIPATH):
            row(*cells)


def compare(impairments: Impairments) -> dict[str, float]:
    analog = snr_db(source(), our_link(source(), impairments, "analog"))
    return {"analog": analog} | baselines(impairments)


def baselines(impairments: Impairments, rate: float = schemes.RATE) -> dict[str, float]:
    frames, carry = source(), partial(schemes.carry, impairments, rate=rate)
    noise = 10 ** (-impairments.snr / 10)
    results = {"repetition": snr_db(frames, schemes.repetition(frames, carry, noise))}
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
    parts = {"table": table, "multipath": multipath, "plot": plot}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    for part in parser.parse_args().only:
        parts[part]()
