"""Measures the link's modes on any sound files: SNR, delay, and the CPU time of each end."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import soundfile
import timing
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from gnuradio.dftcodes._modem import FRAME_SYMBOLS, SAMPLES_PER_SYMBOL
from gnuradio.dftcodes.cli.loopback import SPEECH
from gnuradio.dftcodes.files.stream_format import StreamFormat
from gnuradio.dftcodes.link.settings import LinkSettings
from gnuradio.dftcodes.radio.simulated import Impairments, SimulatedRadio
from gnuradio.dftcodes.radio.tuning import DEFAULT_SYMBOL_RATE
from link_schemes import RATE
from whole_link import send, snr_db

SNRS = (10, 20, 30)
MODES = {
    "analog": {"mode": "analog"},
    "adaptive": {"mode": "adaptive"},
    "hybrid for 20 dB": {"mode": "hybrid", "design_snr": 20},
    "hybrid for 30 dB": {"mode": "hybrid", "design_snr": 30},
}
# Long enough for a flowgraph's start not to count.
TIMED_SECONDS = 10


def delay(stream: StreamFormat, link: LinkSettings) -> float:
    """The longest wait of a sample until the last frame that it needs has been filled and sent."""
    frame_seconds = FRAME_SYMBOLS / link.symbol_rate_for(stream)
    return max(
        (link.frames_for(stream, count * stream.channels) + 1) * frame_seconds
        - count / stream.sample_rate
        for count in range(1, stream.sample_rate // 4, 8)
    )


def run(*chain: gr.basic_block) -> None:
    graph = gr.top_block()
    graph.connect(*chain)
    graph.run()


def ends(sound: np.ndarray, settings: dict, folder: Path) -> list[timing.Timed]:
    """The transmitter and the receiver, each from a file, counted in IQ samples."""
    folder.mkdir()
    samples, iq, rate = folder / "samples", folder / "iq", settings["symbol_rate"]
    length = TIMED_SECONDS * settings["sample_rate"]
    np.resize(sound, (length, sound.shape[1])).astype(np.float32).tofile(samples)

    def transmit(*after: gr.basic_block) -> None:
        run(blocks.file_source(4, str(samples)), dft.transmitter(**settings), *after)

    def receive() -> None:
        run(blocks.file_source(8, str(iq)), dft.receiver(symbol_rate=rate), blocks.null_sink(4))

    transmit(SimulatedRadio(Impairments(), RATE, 0), sink := blocks.file_sink(8, str(iq)))
    sink.close()
    count = iq.stat().st_size // 8
    return [
        timing.calls("transmitter", lambda: transmit(blocks.null_sink(8)), count),
        timing.calls("receiver", receive, count),
    ]


def report(path: Path, symbol_rate: float) -> None:
    sound, rate = soundfile.read(path, always_2d=True)
    stream = StreamFormat(rate, sound.shape[1], "FLOAT")
    common = {"sample_rate": rate, "channels": stream.channels, "symbol_rate": symbol_rate}
    with tempfile.TemporaryDirectory() as folder:
        timed = [
            end
            for name, mode in MODES.items()
            for end in ends(sound, common | mode, Path(folder, name))
        ]
        speeds = np.reshape(timing.rates(timed, seconds=0.1, rounds=5), (len(MODES), 2))
    shares = SAMPLES_PER_SYMBOL * symbol_rate / 1e6 / speeds
    print(f"\n{path.name}: {rate} Hz, {stream.channels} channels, {symbol_rate:g} symbols a second")
    print("\n| mode |", *(f"{snr} dB |" for snr in SNRS), end=" ")
    print("symbol rate for real time | delay | transmitter | receiver |")
    print("| --- " * (len(SNRS) + 5) + "|")
    for (name, mode), share in zip(MODES.items(), shares, strict=True):
        link = LinkSettings(symbol_rate, **mode)
        heard = (send(sound, Impairments(snr=snr), **common, **mode) for snr in SNRS)
        print(
            f"| {name} |",
            *(f"{snr_db(sound, each):.1f} |" for each in heard),
            f"{link.symbol_rate_for(stream):,.0f} | {1e3 * delay(stream, link):.0f} ms |",
            *(f"{x:.2%}, {x / analog:.2f} |" for x, analog in zip(share, shares[0], strict=True)),
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sounds", type=Path, nargs="*", default=[SPEECH])
    parser.add_argument("--symbol-rate", type=float, default=DEFAULT_SYMBOL_RATE)
    options = parser.parse_args()
    gr.logging().set_default_level(gr.log_levels.err)
    for path in options.sounds:
        report(path, options.symbol_rate)


if __name__ == "__main__":
    main()
