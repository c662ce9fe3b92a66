"""Transmit a file or the sound card, to a radio or an IQ file."""

import argparse
import math
from pathlib import Path

import numpy as np
from gnuradio import gr

from ..files.iq import IqWriter
from ..files.outputs import Outputs
from ..files.samples import SampleReader
from ..files.stream_format import StreamFormat
from ..link.endpoints import ChunkSink, ChunkSource, SoundCard
from ..link.frame import FRAME_SYMBOLS
from ..link.payload import Mode
from ..link.running import Running
from ..link.stream_block import StreamBlock
from ..radio.devices import open_radio
from ..radio.tuning import Tuning
from . import link_options as shared
from .console import INTERRUPTED, report, warn
from .progress import Progress


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, nargs="?", help="audio, or raw .f32 or .cf32 samples")
    shared.add_sound_card(parser, "record from")
    shared.add_radio_or_file(parser)
    shared.add_mode(parser)
    shared.add_common(parser)


def run(options: argparse.Namespace) -> int:
    if (options.input is None) == (options.sound_card is None):
        raise ValueError("give either a file to send or --sound-card")
    mode, symbol_rate = Mode.chosen(**shared.mode_arguments(options)), shared.symbol_rate(options)
    reader = SampleReader(options.input, options.sample_rate) if options.input else None
    stream = reader.format if reader else StreamFormat(options.sample_rate, options.channels)
    if not reader and options.radio:
        _check_keeps_pace(stream, mode, symbol_rate)

    with Outputs([reader.path] if reader else []) as outputs:
        writer = None
        if options.iq:
            shared.refuse_unused(options, ["frequency", "device", "gain", "antenna"], "--radio")
            tuning = Tuning.checked(symbol_rate, options.rate, options.offset or 0)
            writer = IqWriter(options.iq, options.iq_format, outputs, tuning)
            sink = ChunkSink(writer.write, np.complex64)
        else:
            shared.refuse_unused(options, ["iq_format"], "--iq")
            sink, tuning = open_radio(shared.radio_settings(options, "tx"), symbol_rate, True)
        source = (
            ChunkSource(reader.chunks(), np.float32)
            if reader
            else SoundCard(options.sound_card, stream, records=True)
        )
        padding = shared.RADIO_PADDING if options.radio else 0
        graph = gr.top_block()
        graph.connect(source, shared.make_transmitter(options, stream, tuning, padding), sink)

        watched = [block for block in (source, sink) if isinstance(block, StreamBlock)]
        total = reader.length if reader else None
        with Progress(total, "sample") as progress, Running(graph, watched) as running:
            whole = running.wait(lambda: reader and progress.show(source.samples_read))
        if writer:
            writer.close()
        written = [str(path) for path in outputs.commit(partial=not whole)]

    fields = {"written": written, "complete": whole, **vars(tuning)}
    lines = [f"wrote {path} at {tuning.radio_rate:g} samples a second" for path in written]
    if reader and whole:
        warn(reader.warning)
        fields["frames"] = frames = reader.length // mode.capacity + 1
        lines.insert(0, f"sent {frames} frames, {frames * FRAME_SYMBOLS / symbol_rate:.2f} s")
    report(options.json, fields, lines or ["stopped"])
    return 0 if whole or not reader else INTERRUPTED


def _check_keeps_pace(stream: StreamFormat, mode: Mode, symbol_rate: float) -> None:
    needed = stream.sample_rate * stream.channels * FRAME_SYMBOLS / mode.capacity
    if not math.isclose(needed, symbol_rate, rel_tol=1e-6):
        raise ValueError(
            f"to keep pace with this sound card, give both ends --symbol-rate {needed:.8g}"
        )
