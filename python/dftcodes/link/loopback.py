"""Runs both ends of the link, through the simulated radio or real ones, and compares them."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from gnuradio import blocks, gr

from .._plotting import check_plot_name
from ..files.outputs import Outputs
from ..files.samples import SampleReader
from ..radio.devices import open_radio
from ..radio.settings import RadioPair, SimulationSettings
from ..radio.simulated import SimulatedRadio
from ..radio.tuning import Tuning
from .comparison import decibels, plot_waveforms, snr_between
from .endpoints import ChunkSource, ReceivedFile, reserve_for_samples
from .listening import check_heard, make_receiver
from .reception import Reception
from .running import Running, ShowProgress, Watchdog
from .settings import LinkSettings, SourceSettings

# Seconds without a new frame, once all is sent, after which the rest counts as lost.
_PATIENCE = 3


@dataclass(frozen=True)
class LoopbackFiles:
    """Those to write."""

    repaired: Path | None = None
    uncorrected: Path | None = None
    plot: Path | None = None


@dataclass(frozen=True)
class LoopedBack:
    whole: bool
    """False if Ctrl-C cut it short."""
    reception: Reception
    snr_db: float | None
    uncorrected_snr_db: float | None
    length: int
    """Of each channel."""
    written: list[Path]
    warning: str | None


def loop_back(
    source: SourceSettings,
    link: LinkSettings,
    radio: SimulationSettings | RadioPair,
    files: LoopbackFiles,
    show: ShowProgress,
) -> LoopedBack:
    if source.path is None:
        raise ValueError("a loopback needs a file to compare with, and cannot send the sound card")
    sent = SampleReader(source.path, source.sample_rate)
    with Outputs([sent.path]) as outputs, TemporaryDirectory() as scratch:
        paths = [
            reserve_for_samples(outputs, wanted) if wanted else Path(scratch, f"{name}.f32")
            for name, wanted in (("repaired", files.repaired), ("damaged", files.uncorrected))
        ]
        plot = files.plot and outputs.reserve(check_plot_name(files.plot))

        ends = _BothEnds(sent, link, radio, paths)
        whole = ends.run(show)
        check_heard(reception := ends.listener.reception())
        length = max(sink.close(sent.length if whole else 0) for sink in ends.sinks)
        repaired, damaged = (snr_between(sent, path) if whole else None for path in paths)
        if plot:
            titles = [f"without correction: {decibels(damaged)}", f"repaired: {decibels(repaired)}"]
            plot_waveforms(sent, dict(zip(titles, paths[::-1], strict=True)), plot)
        written = outputs.commit(partial=not whole)
    length //= sent.format.channels
    return LoopedBack(whole, reception, repaired, damaged, length, written, sent.warning)


class _BothEnds:
    """One flowgraph through the simulated radio, or one on each side of real ones."""

    def __init__(
        self,
        sent: SampleReader,
        link: LinkSettings,
        radio: SimulationSettings | RadioPair,
        paths: list[Path],
    ) -> None:
        self._sent = sent
        self._sending = self._receiving = gr.top_block()
        if isinstance(radio, SimulationSettings):
            tx_tuning = rx_tuning = Tuning.checked(link.symbol_rate(), None, 0)
            radio_in = radio_out = SimulatedRadio(
                radio.impairments, tx_tuning.link_rate, radio.seed
            )
        else:
            radio_out, rx_tuning = open_radio(radio.listener, link.symbol_rate(), transmits=False)
            radio_in, tx_tuning = open_radio(radio.sender, link.symbol_rate(), transmits=True)
            self._receiving = gr.top_block()

        source = ChunkSource(sent.chunks(), np.float32)
        talker = link.make_transmitter(sent.format, tx_tuning, isinstance(radio, RadioPair))
        self._sending.connect(source, talker, radio_in)
        self.listener = make_receiver(rx_tuning, diagnostics=True)
        self._receiving.connect(radio_out, self.listener)
        self._receiving.connect((self.listener, 2), blocks.null_sink(gr.sizeof_gr_complex))
        receptions = [self.listener.reception(uncorrected) for uncorrected in (False, True)]
        self.sinks = list(map(ReceivedFile, paths, receptions))
        for port, sink in enumerate(self.sinks):
            self._receiving.connect((self.listener, port), sink)
        self._blocks = [source, talker, radio_in, radio_out, self.listener, *self.sinks]

    def run(self, show: ShowProgress) -> bool:
        """False if Ctrl-C cut it short."""

        def show_received() -> None:
            show(self.listener.reception().samples, self._sent.length)

        with Running(self._receiving, self._blocks) as receiving:
            if self._sending is self._receiving:
                return receiving.wait(show_received)
            with Running(self._sending, self._blocks) as sending:
                whole = sending.wait(show_received)
            watchdog = Watchdog(self.listener.reception())

            def is_over() -> bool:
                show_received()
                arrived = all(sink.is_complete for sink in self.sinks)
                return arrived or watchdog.quiet_seconds() > _PATIENCE

            return whole and receiving.wait(is_over)
