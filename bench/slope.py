"""Draws the demo's plot of output SNR against Es/N0, and leaves the sound of a weak channel."""

import argparse
from pathlib import Path

import numpy as np
import soundfile
from gnuradio import gr
from gnuradio.dftcodes.cli.loopback import SPEECH
from gnuradio.dftcodes.radio.simulated import Impairments
from gnuradio.dftcodes.radio.tuning import DEFAULT_SYMBOL_RATE
from matplotlib.figure import Figure
from opus_link import OpusLink
from whole_link import send, snr_db

SNRS = (5, 8, 11, 14, 16, 17, 18, 19, 20, 23, 26, 30, 35)
DESIGN_SNR = 20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    gr.logging().set_default_level(gr.log_levels.err)
    speech, rate = soundfile.read(SPEECH)
    opus = OpusLink(speech, DEFAULT_SYMBOL_RATE)
    trials = opus.trials(Impairments(snr=DESIGN_SNR))
    tuned = max(trials, key=lambda trial: snr_db(speech, trial.sound))
    links = {
        "adaptive": lambda air: send(speech, air, mode="adaptive"),
        "hybrid": lambda air: send(speech, air, mode="hybrid", design_snr=DESIGN_SNR),
        "analog": lambda air: send(speech, air, mode="analog"),
        "opus": lambda air: opus.send(air, tuned.code, tuned.profile).sound,
    }
    labels = {
        "hybrid": f"hybrid, designed for {DESIGN_SNR} dB",
        "opus": f"digital: coded Opus, tuned for {DESIGN_SNR} dB",
    }
    figure = Figure(figsize=(7.5, 4.5), dpi=100, layout="constrained")
    axes = figure.subplots()
    for name, link in links.items():
        curve = [snr_db(speech, link(Impairments(snr=snr))) for snr in SNRS]
        axes.plot(SNRS, curve, ".-", label=labels.get(name, name), lw=1.5 + (name == "adaptive"))
    axes.set(xlabel="channel Es/N0 (dB), with bursts 2% of the time", ylabel="output SNR (dB)")
    axes.set_title("Speech at the same power and bandwidth")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", fontsize=9)
    figure.savefig(folder / "slope.png")
    weak = links["adaptive"](Impairments(snr=min(SNRS)))
    soundfile.write(folder / "weak.wav", np.clip(weak, -1, 1), rate)
    print(f"wrote {folder / 'weak.wav'}: {snr_db(speech, weak):.1f} dB at Es/N0 {min(SNRS)} dB")
    print(f"wrote {folder / 'slope.png'}")


if __name__ == "__main__":
    main()
