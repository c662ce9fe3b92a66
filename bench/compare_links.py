"""Compares our two modes with repetition and with digital links, at equal bandwidth and power.

Every scheme sends speech in the same frames, through the same simulated radio and synchroniser, so
the overhead and the delay are the same too. Prints tables, and draws docs/images/links.png.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import link_schemes as schemes
import numpy as np
import soundfile
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from gnuradio.dftcodes._modem import link_mode
from gnuradio.dftcodes._native import NativeFormat, modem
from gnuradio.dftcodes.cli.loopback import SPEECH
from gnuradio.dftcodes.radio.simulated import Impairments, SimulatedRadio
from matplotlib.figure import Figure
from scipy import signal

RATE = 240e3
SWEEPS = {
    "Es/N0 (dB), bursts 2%": {snr: Impairments(snr=snr) for snr in (10, 15, 20, 25, 30, 35)},
    "bursts (%), Es/N0 30 dB": {rate: Impairments(burst_rate=rate / 100) for rate in (0, 2, 4, 8)},
}
# For each number of payload symbols a sample: the bits of a rail, and of a sample.
REED_SOLOMON = {
    1: [(2, 3), (3, 4), (3, 5), (4, 5), (4, 6), (4, 7), (5, 8)],
    4: [(1, 6), (2, 8), (2, 12), (3, 14), (3, 18), (4, 23)],
}
CONVOLUTIONAL = {1: [2, 3], 4: [1, 2, 3]}


def carry(impairments: Impairments, payloads: np.ndarray) -> np.ndarray:
    """Sends any payload symbols in our frames, and gives what our synchronizer makes of them."""
    stream = NativeFormat(48000, 1, "FLOAT")
    mode = modem.FrameMode(link_mode("analog", "16qam", 8))
    symbols = [
        modem.assemble(modem.Header(stream, mode, counter, 0, mode.capacity), payload)
        for counter, payload in enumerate(payloads.astype(np.complex64))
    ]
    pulse = modem.AMPLITUDE * np.array(modem.pulse())
    iq = signal.upfirdn(pulse, np.r_[np.ravel(symbols), np.zeros(64)], modem.SAMPLES_PER_SYMBOL)
    graph, sink, synchronizer = gr.top_block(), blocks.vector_sink_c(), modem.Synchronizer()
    graph.connect(blocks.vector_source_c(iq), SimulatedRadio(impairments, RATE, 0), sink)
    graph.run()
    received, slots = np.full(payloads.shape, np.nan, complex), modem.payload_slots()
    heard = np.array(sink.data(), np.complex64)
    for found in [*synchronizer.push(heard), *synchronizer.finish()]:
        received[found.header.counter] = found.symbols[slots]
    return received


def our_link(
    frames: np.ndarray, impairments: Impairments, mode: str, bits: int = 8, copies: int = 1
) -> np.ndarray:
    """The real blocks. Room to spare in a frame is filled with copies, which are averaged."""
    sent = np.tile(frames, copies).ravel()
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(
        blocks.vector_source_f(sent),
        dft.transmitter(mode=mode, bits=bits),
        SimulatedRadio(impairments, RATE, 0),
        dft.receiver(),
        sink,
    )
    graph.run()
    received = np.pad(sink.data(), (0, len(sent) - len(sink.data())))
    return received.reshape(len(frames), copies, -1).mean(axis=1)


def measure(width: int, impairments: Impairments) -> dict[str, float]:
    speech, size = soundfile.read(SPEECH)[0], schemes.PAYLOAD_SYMBOLS // width
    frames = speech[: len(speech) // size * size].reshape(-1, size)
    frames = frames[frames.any(axis=1)]
    gains = np.sqrt(np.mean(frames**2, axis=1, keepdims=True))
    air = partial(carry, impairments)
    ways = {
        "analog": partial(our_link, impairments=impairments, mode="analog", copies=width),
        "quantized": partial(our_link, impairments=impairments, mode="quantized", bits=2 * width),
        "repetition": partial(schemes.repetition, carry=air, noise=10 ** (-impairments.snr / 10)),
    }
    for rail, bits in REED_SOLOMON[width]:
        ways[f"PCM {bits} bits, Reed-Solomon, {4**rail}-QAM"] = partial(
            schemes.reed_solomon, carry=air, weights=gains, rail_bits=rail, bits=bits
        )
    for rail in CONVOLUTIONAL[width]:
        ways[f"PCM {rail * width} bits, convolutional, {4**rail}-QAM"] = partial(
            schemes.convolutional, carry=air, weights=gains, rail_bits=rail
        )
    results = {}
    for name, way in ways.items():
        error = frames - gains * way(frames / gains)
        results[name] = 10 * np.log10(np.sum(frames**2) / np.sum(error**2))
    return results


def curves(points: list[dict[str, float]], usual: dict[str, float]) -> dict[str, list]:
    digital = [name for name in usual if name.startswith("PCM")]
    tuned = max(digital, key=usual.get)
    shown = {
        name: [point[name] for point in points]
        for name in ("analog", "quantized", "repetition", tuned)
    }
    return shown | {
        "PCM, retuned at each point": [max(map(point.get, digital)) for point in points]
    }


def main() -> None:
    gr.logging().set_default_level(gr.log_levels.err)
    figure = Figure(figsize=(11, 7), dpi=90, layout="constrained")
    channels = list({channel for sweep in SWEEPS.values() for channel in sweep.values()})
    for width, panels in zip(REED_SOLOMON, figure.subplots(2, 2, sharey="row"), strict=True):
        with ProcessPoolExecutor() as pool:
            results = dict(zip(channels, pool.map(partial(measure, width), channels), strict=True))
        # A white Gaussian source, a channel without bursts, and no symbol spent on overhead.
        uses = 2 * width * modem.FRAME_SYMBOLS / schemes.PAYLOAD_SYMBOLS
        for panel, (label, sweep) in zip(panels, SWEEPS.items(), strict=True):
            shown = curves([results[each] for each in sweep.values()], results[Impairments()])
            bound = [uses * 10 * np.log10(1 + 10 ** (each.snr / 10)) for each in sweep.values()]
            print(f"\nPayload symbols a sample: {width}\n\n| {label} |", *(f"{x} |" for x in sweep))
            print("| --- " * (len(sweep) + 1) + "|")
            for name, values in (shown | {"Shannon bound": bound}).items():
                print(f"| {name} |", *(f"{value:.1f} |" for value in values), flush=True)
                panel.plot(list(sweep), values, "k:" if values is bound else ".-", label=name)
            panel.set(xlabel=label, ylabel="output SNR (dB)", ylim=(0, 80 if width == 1 else 130))
            panel.set_title(f"{width} payload symbol{'s' * (width > 1)} a sample")
            panel.grid(alpha=0.3)
        panels[1].legend(loc="upper left", bbox_to_anchor=(1.02, 1), fontsize=9)
    figure.savefig(Path(__file__).parents[1] / "docs/images/links.png")


if __name__ == "__main__":
    main()
