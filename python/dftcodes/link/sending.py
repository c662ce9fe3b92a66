"""Runs a transmitter from a file or the sound card, to a radio or an IQ file."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio import gr

from .._modem import FRAME_SYMBOLS
from ..files.iq import IqWriter
from ..files.outputs import Outputs
from ..files.samples import SampleReader
from ..files.stream_format import StreamFormat
from ..radio.devices import RadioSettings, open_radio
from ..radio.settings import IqFileSettings
from ..radio.tuning import Tuning
from .endpoints import ChunkSink, ChunkSource, SoundCard
from .running import Running, ShowProgress
from .settings import LinkSettings, SourceSettings


@dataclass(frozen=True)
class Sent:
    whole: bool
    """False if Ctrl-C cut it short."""
    tuning: Tuning
    written: list[Path]
    frames: int | None = None
    """Known only once a file has been sent whole."""
    warning: str | None = None

    @property
    def seconds(self) -> float:
        return (self.frames or 0) * FRAME_SYMBOLS / self.tuning.symbol_rate


def send(
    source: SourceSettings,
    link: LinkSettings,
    radio: RadioSettings | IqFileSettings,
    show: ShowProgress,
) -> Sent:
    reader = SampleReader(source.path, source.sample_rate) if source.path else None
    stream = reader.format if reader else source.card_format
    on_air = isinstance(radio, RadioSettings)
    if on_air and not reader:
        _check_keeps_pace(stream, link)

    with Outputs([reader.path] if reader else []) as outputs:
        writer = None
        if isinstance(radio, IqFileSettings):
            tuning = Tuning.checked(link.symbol_rate(), radio.rate, radio.offset or 0)
            writer = IqWriter(radio.path, radio.raw_format, outputs)
            sink = ChunkSink(writer.write, np.complex64)
        else:
            sink, tuning = open_radio(radio, link.symbol_rate(), transmits=True)
        samples = (
            ChunkSource(reader.chunks(), np.float32)
            if reader
            else SoundCard(source.sound_card, stream, records=True)
        )
        chain = [samples, link.make_transmitter(stream, tuning, on_air), sink]
        graph = gr.top_block()
        graph.connect(*chain)

        def show_read() -> None:
            if reader:
                show(samples.samples_read, reader.length)

        with Running(graph, chain) as running:
            whole = running.wait(show_read)
        if writer:
            writer.close(tuning.radio_rate, tuning.symbol_rate, tuning.offset)
        written = outputs.commit(partial=not whole)

    if reader and whole:
        return Sent(whole, tuning, written, link.frames_for(reader.length), reader.warning)
    return Sent(whole, tuning, written)


def _check_keeps_pace(stream: StreamFormat, link: LinkSettings) -> None:
    needed = link.symbol_rate_for(stream)
    if not math.isclose(needed, link.symbol_rate(), rel_tol=1e-6):
        raise ValueError(
            f"to keep pace with this sound card, give both ends --symbol-rate {needed:.8g}"
        )
