"""Compares our modes with Opus, PCM and repetition, at equal bandwidth and power.

Every scheme sends speech in the same frames, through the same simulated radio and synchroniser, so
the overhead is the same too. Prints tables, and draws docs/images/links.png.
Needs `.venv/bin/pip install -r bench/requirements.txt`.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import link_schemes as schemes
import numpy as np
import soundfile
from gnuradio import gr
from gnuradio.dftcodes.cli.loopback import SPEECH
from gnuradio.dftcodes.radio.simulated import Impairments
from matplotlib.figure import Figure
from opus_codec import SAMPLE_RATE
from opus_link import OpusLink
from whole_link import send, snr_db

USUAL = Impairments()
BY_NOISE = {snr: Impairments(snr=snr) for snr in (0, 5, 10, 15, 20, 25, 30, 35)}
BY_BURSTS = {rate: Impairments(burst_rate=rate / 100) for rate in (0, 2, 4, 8)}
COLUMNS = [
    ("snr", "Es/N0 (dB), bursts 2%", BY_NOISE),
    ("snr", "bursts (%), Es/N0 30 dB", BY_BURSTS),
    ("stoi", "Es/N0 (dB), bursts 2%", BY_NOISE),
]
# Symbol rates, with their payload symbols a sample where the samples fit.
WIDTHS = {9_600: None, 60_000: 1, 240_000: 4}
# For each number of payload symbols a sample: the bits of a rail, and of a sample.
REED_SOLOMON = {
    1: [(2, 3), (3, 4), (3, 5), (4, 5), (4, 6), (4, 7), (5, 7), (5, 8)],
    4: [(1, 6), (2, 8), (2, 12), (3, 14), (3, 18), (4, 23)],
}
CONVOLUTIONAL = {1: [2, 3], 4: [1, 2, 3]}
HYBRID_MARGINS = (0, 3)  # dB under the channel's Es/N0
SHOWN = {
    "adaptive": ("C0", "-"),
    "hybrid, retuned": ("C1", "-"),
    "hybrid, set for 30 dB": ("C1", ":"),
    "analog": ("C2", "-"),
    "quantized": ("C5", "-"),
    "Opus, retuned": ("C3", "-"),
    "Opus, set for 30 dB": ("C3", ":"),
    "PCM, retuned": ("C4", "-"),
    "PCM, set for 30 dB": ("C4", ":"),
    "repetition": ("C7", "-"),
}


class Score(NamedTuple):
    snr: float
    stoi: float
    setting: str


@cache
def speech_for(symbol_rate: int) -> np.ndarray:
    """A narrow link takes all eight recordings, to have about as many frames as the others."""
    paths = [SPEECH] if WIDTHS[symbol_rate] else sorted(SPEECH.parent.glob("*_*.wav"))
    speech = np.concatenate([soundfile.read(path)[0] for path in paths])
    return speech[: len(speech) - len(speech) % schemes.PAYLOAD_SYMBOLS]


@cache
def opus_for(symbol_rate: int) -> OpusLink:
    return OpusLink(speech_for(symbol_rate), symbol_rate)


def our_link(
    frames: np.ndarray, impairments: Impairments, mode: str, bits: int = 8, copies: int = 1
) -> np.ndarray:
    """The real blocks. Room to spare in a frame is filled with copies, which are averaged."""
    received = send(np.tile(frames, copies), impairments, mode=mode, bits=bits)
    return received.reshape(len(frames), copies, -1).mean(axis=1)


def sample_by_sample(speech: np.ndarray, width: int, air: Impairments) -> dict[str, dict]:
    """The schemes without a source coder. They are told each frame's level for nothing."""
    frames = speech.reshape(-1, schemes.PAYLOAD_SYMBOLS // width)
    sounding = frames.any(axis=1)
    gains = np.sqrt(np.mean(frames[sounding] ** 2, axis=1, keepdims=True))
    sent, carry = frames[sounding] / gains, partial(schemes.carry, air)

    def restored(received: np.ndarray) -> np.ndarray:
        whole = np.zeros(frames.shape)
        whole[sounding] = gains * received
        return whole.ravel()

    pcm = {
        f"{bits} bits, {4**rail}-QAM, Reed-Solomon": schemes.reed_solomon(
            sent, carry, gains, rail, bits
        )
        for rail, bits in REED_SOLOMON[width]
    } | {
        f"{rail * width} bits, {4**rail}-QAM, convolutional": schemes.convolutional(
            sent, carry, gains, rail
        )
        for rail in CONVOLUTIONAL[width]
    }
    return {
        "analog": {"": restored(our_link(sent, air, "analog", copies=width))},
        "quantized": {"": restored(our_link(sent, air, "quantized", bits=2 * width))},
        "repetition": {"": restored(schemes.repetition(sent, carry, 10 ** (-air.snr / 10)))},
        "PCM": {setting: restored(received) for setting, received in pcm.items()},
    }


@cache
def usual_opus(symbol_rate: int) -> tuple:
    speech, trials = speech_for(symbol_rate), opus_for(symbol_rate).trials(USUAL)
    best = max(trials, key=lambda trial: snr_db(speech, trial.sound))
    return best.code, best.profile


def measure(symbol_rate: int, air: Impairments) -> dict[str, list[Score]]:
    """Each scheme's scores, one for every setting tried."""
    from pystoi import stoi  # here, as other benchmarks import this file

    speech, opus, width = speech_for(symbol_rate), opus_for(symbol_rate), WIDTHS[symbol_rate]
    ours = partial(send, speech, air, symbol_rate)
    designs = {USUAL.snr, *(max(0, air.snr - margin) for margin in HYBRID_MARGINS)}
    hybrid = {design: ours(mode="hybrid", design_snr=design) for design in designs}
    sounds = {
        "adaptive": {"": ours(mode="adaptive")},
        "hybrid, retuned": {f"for {design:g} dB": sound for design, sound in hybrid.items()},
        "hybrid, set for 30 dB": {"": hybrid[USUAL.snr]},
        "Opus, retuned": {f"{each}, {each.profile.name}": each.sound for each in opus.trials(air)},
        "Opus, set for 30 dB": {"": opus.send(air, *usual_opus(symbol_rate)).sound},
    } | (sample_by_sample(speech, width, air) if width else {})
    return {
        scheme: [
            Score(snr_db(speech, sound), stoi(speech, sound, SAMPLE_RATE), setting)
            for setting, sound in tried.items()
        ]
        for scheme, tried in sounds.items()
    }


def measure_all(symbol_rate: int) -> dict[Impairments, dict[str, list[Score]]]:
    channels = list({*BY_NOISE.values(), *BY_BURSTS.values()})
    with ProcessPoolExecutor() as pool:
        points = dict(zip(channels, pool.map(partial(measure, symbol_rate), channels), strict=True))
    if "PCM" in points[USUAL]:
        usual = max(points[USUAL]["PCM"]).setting
        for point in points.values():
            point["PCM, retuned"] = point["PCM"]
            point["PCM, set for 30 dB"] = [each for each in point["PCM"] if each.setting == usual]
    return points


def main() -> None:
    gr.logging().set_default_level(gr.log_levels.err)
    figure = Figure(figsize=(13, 10), dpi=85, layout="constrained")
    for symbol_rate, panels in zip(WIDTHS, figure.subplots(len(WIDTHS), 3), strict=True):
        points = measure_all(symbol_rate)
        for panel, (measured, label, sweep) in zip(panels, COLUMNS, strict=True):
            title = "output SNR (dB)" if measured == "snr" else "STOI"
            print(f"\n{symbol_rate} symbols a second, {title}\n")
            print(f"| {label} |", *(f"{x} |" for x in sweep))
            print("| --- " * (len(sweep) + 1) + "|")
            for name in filter(points[USUAL].get, SHOWN):
                values = [max(map(attrgetter(measured), points[x][name])) for x in sweep.values()]
                digits = 1 if measured == "snr" else 3
                print(f"| {name} |", *(f"{value:.{digits}f} |" for value in values), flush=True)
                colour, line = SHOWN[name]
                panel.plot(list(sweep), values, color=colour, ls=line, marker=".", label=name)
            panel.set(xlabel=label, ylabel=title, title=f"{symbol_rate:,} symbols a second")
            panel.set_ylim((0, None) if measured == "snr" else (0.8, 1.005))
            panel.grid(alpha=0.3)
        print("\nThe settings with the best SNR:")
        for air in sorted(points, key=attrgetter("burst_rate", "snr")):
            best = (max(tried).setting for name, tried in points[air].items() if "retuned" in name)
            print(f"{air.snr:g} dB, bursts {air.burst_rate:.0%}:", "; ".join(best))
    panels[-1].legend(loc="lower right", fontsize=9)
    figure.savefig(Path(__file__).parents[1] / "docs/images/links.png")


if __name__ == "__main__":
    main()
