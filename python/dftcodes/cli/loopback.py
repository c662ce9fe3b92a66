"""Send a file through a simulated or real radio, receive it, and compare."""

import argparse
from dataclasses import fields
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from gnuradio import blocks, gr

from .._plotting import check_plot_name
from ..files.outputs import Outputs
from ..files.samples import SampleReader, container_for
from ..link.comparison import plot_waveforms, snr_between
from ..link.endpoints import ChunkSource, ReceivedFile
from ..link.receiver import receiver
from ..link.running import Running, Watchdog
from ..radio.devices import KINDS, check_loopback, open_radio
from ..radio.simulated import Impairments, SimulatedRadio
from ..radio.tuning import Tuning
from . import link_options as shared
from .console import INTERRUPTED, report, warn
from .progress import Progress

SPEECH = Path("/usr/share/sounds/alsa/Front_Center.wav")

_IMPAIRMENTS = [setting.name for setting in fields(Impairments)]
_RADIO_OPTIONS = ["frequency", "rx_radio"] + [
    side + name
    for side in ("", "tx_", "rx_")
    for name in ("device", "rate", "offset", "gain", "antenna")
]
# Seconds without a new frame, once all is sent, after which the rest counts as lost.
_PATIENCE = 3


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, nargs="?", help="by default, a speech recording")
    parser.add_argument("-o", "--output", type=Path, help="what was received, repaired")
    parser.add_argument("--uncorrected", type=Path, metavar="FILE", help="the same, unrepaired")
    parser.add_argument("--plot", type=Path, metavar="PNG", help="draw the three waveforms")
    parser.add_argument("--radio", choices=["sim", *KINDS], default="sim")
    parser.add_argument("--rx-radio", choices=KINDS, help="if it is not of the same kind")
    shared.add_common(parser)
    shared.add_mode(parser)
    group = parser.add_argument_group("the simulated radio")
    group.add_argument("--seed", type=int, metavar="N", help="(default 0)")
    for setting in fields(Impairments):
        text = f"{setting.metadata['help']} (default {setting.default:g})"
        kind = type(setting.default)
        group.add_argument(f"--{setting.name.replace('_', '-')}", type=kind, metavar="X", help=text)
    shared.add_radio(parser, sides=("tx", "rx"))


def run(options: argparse.Namespace) -> int:
    if options.input is None and not SPEECH.exists():
        raise ValueError("give a file to send, or install alsa-utils for the default recording")
    sent = SampleReader(options.input or SPEECH, options.sample_rate)
    with Outputs([sent.path]) as outputs, TemporaryDirectory() as scratch:
        paths = []
        for name, wanted in (("repaired", options.output), ("damaged", options.uncorrected)):
            if wanted:
                container_for(wanted)
            paths.append(outputs.reserve(wanted) if wanted else Path(scratch, f"{name}.f32"))
        plot = options.plot and outputs.reserve(check_plot_name(options.plot))

        link = _Link(options, sent, paths)
        whole = link.run()
        reception = link.listener.reception()
        shared.check_reception(reception)
        warn(sent.warning)
        length = max(sink.close(sent.length if whole else 0) for sink in link.sinks)
        repaired, damaged = (snr_between(sent, path) if whole else None for path in paths)
        if plot:
            titles = [
                f"without correction: {_decibels(damaged)}",
                f"repaired: {_decibels(repaired)}",
            ]
            plot_waveforms(sent, dict(zip(titles, paths[::-1], strict=True)), plot)
        written = [str(path) for path in outputs.commit(partial=not whole)]

    results = {"snr_db": repaired, "uncorrected_snr_db": damaged, "written": written}
    results |= {"length": length // sent.format.channels, **shared.reception_fields(reception)}
    lines = [
        shared.reception_line(reception),
        f"SNR without correction: {_decibels(damaged)}",
        f"SNR with correction:    {_decibels(repaired)}",
        *(f"wrote {path}" for path in written),
    ]
    report(options.json, results, lines)
    return 0 if whole else INTERRUPTED


def _decibels(value: float | None) -> str:
    return "not defined" if value is None else f"{value:.1f} dB"


class _Link:
    """One flowgraph through the simulated radio, or one on each side of real ones."""

    def __init__(self, options: argparse.Namespace, sent: SampleReader, paths: list[Path]) -> None:
        self._sent, self._source = sent, ChunkSource(sent.chunks(), np.float32)
        self._sending = self._receiving = gr.top_block()
        rate, padding = shared.symbol_rate(options), 0.0
        if options.radio == "sim":
            shared.refuse_unused(options, _RADIO_OPTIONS, "a real --radio")
            given = {name: getattr(options, name) for name in _IMPAIRMENTS}
            impairments = Impairments(**{k: v for k, v in given.items() if v is not None})
            tx_tuning = rx_tuning = Tuning.checked(rate, None, 0)
            radio_in = radio_out = SimulatedRadio(
                impairments, tx_tuning.link_rate, options.seed or 0
            )
        else:
            shared.refuse_unused(options, ["seed", *_IMPAIRMENTS], "--radio sim")
            sender, listener = (shared.radio_settings(options, side) for side in ("tx", "rx"))
            check_loopback(sender, listener)
            radio_out, rx_tuning = open_radio(listener, rate, transmits=False)
            radio_in, tx_tuning = open_radio(sender, rate, transmits=True)
            self._receiving, padding = gr.top_block(), shared.RADIO_PADDING

        talker = shared.make_transmitter(options, sent.format, tx_tuning, padding)
        self._sending.connect(self._source, talker, radio_in)
        self.listener = receiver(**vars(rx_tuning), diagnostics=True)
        self._receiving.connect(radio_out, self.listener)
        self._receiving.connect((self.listener, 2), blocks.null_sink(gr.sizeof_gr_complex))
        receptions = [self.listener.reception(uncorrected) for uncorrected in (False, True)]
        self.sinks = list(map(ReceivedFile, paths, receptions))
        for port, sink in enumerate(self.sinks):
            self._receiving.connect((self.listener, port), sink)

    def run(self) -> bool:
        """False if Ctrl-C cut it short."""
        watched = [self._source, *self.sinks]
        with (
            Progress(self._sent.length, "sample") as progress,
            Running(self._receiving, watched) as receiving,
        ):

            def show() -> None:
                progress.show(self.listener.reception().samples)

            if self._sending is self._receiving:
                return receiving.wait(show)
            with Running(self._sending, watched) as sending:
                whole = sending.wait(show)
            watchdog = Watchdog(self.listener.reception())

            def is_over() -> bool:
                show()
                arrived = all(sink.is_complete for sink in self.sinks)
                return arrived or watchdog.quiet_seconds() > _PATIENCE

            return whole and receiving.wait(is_over)
