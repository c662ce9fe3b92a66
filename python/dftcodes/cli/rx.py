"""Receive from a radio or an IQ file, into a file or the sound card."""

import argparse
from pathlib import Path

import numpy as np
from gnuradio import gr

from ..files.iq import IqReader
from ..files.outputs import Outputs
from ..files.samples import container_for
from ..files.stream_format import StreamFormat
from ..link.endpoints import ChunkSource, ReceivedFile, SoundCard
from ..link.receiver import receiver
from ..link.running import Running, Watchdog
from ..link.stream_block import StreamBlock
from ..radio.devices import open_radio
from ..radio.tuning import Tuning
from . import link_options as shared
from .console import INTERRUPTED, report
from .progress import Progress


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, help="audio, or raw .f32 or .cf32 samples")
    shared.add_sound_card(parser, "play on")
    shared.add_radio_or_file(parser)
    parser.add_argument(
        "--timeout", type=float, metavar="S", help="stop when no frame has come for this long"
    )
    shared.add_common(parser)


def run(options: argparse.Namespace) -> int:
    if (options.output is None) == (options.sound_card is None):
        raise ValueError("give either -o FILE or --sound-card")
    if options.timeout is not None and not options.timeout > 0:
        raise ValueError(f"--timeout must be above 0, not {options.timeout}")
    recording = IqReader(options.iq, options.iq_format) if options.iq else None
    with Outputs(recording.paths if recording else []) as outputs:
        if options.output:
            container_for(options.output)
            temporary = outputs.reserve(options.output)
        source, tuning = _open_source(options, recording)
        listener = receiver(**vars(tuning))
        reception, card = listener.reception(), StreamFormat(options.sample_rate, options.channels)
        if options.output:
            sink = ReceivedFile(temporary, reception)
        else:
            sink = SoundCard(options.sound_card, card, records=False)
        graph = gr.top_block()
        graph.connect(source, listener, sink)

        watchdog = Watchdog(reception)

        def is_over() -> bool:
            progress.show(source.samples_read if recording else listener.reception().frames)
            if reception.formats and not options.output:
                _check_pitch(reception.formats[0][1], card)
            if options.timeout and watchdog.quiet_seconds() > options.timeout:
                return True
            # A file from a radio holds one transmission; a recording is read to its end.
            return bool(options.output and not recording and sink.is_complete)

        watched = [block for block in (source, sink) if isinstance(block, StreamBlock)]
        progress = Progress(recording.length, "sample") if recording else Progress(None, "frame")
        with progress, Running(graph, watched) as running:
            whole = running.wait(is_over)
        shared.check_reception(listener.reception())
        fields, lines = shared.reception_fields(reception), [shared.reception_line(reception)]
        if options.output:
            fields["length"] = sink.close() // fields["channels"]
            fields["output"] = name = str(outputs.commit(partial=not whole)[0])
            lines.append(f"wrote {name}: {fields['length'] / fields['sample_rate']:.2f} s")
    report(options.json, fields, lines)
    # Ctrl-C is the usual way to stop listening to a radio.
    return 0 if whole or not recording else INTERRUPTED


def _open_source(
    options: argparse.Namespace, recording: IqReader | None
) -> tuple[gr.basic_block, Tuning]:
    if recording is None:
        shared.refuse_unused(options, ["iq_format"], "--iq")
        return open_radio(shared.radio_settings(options, "rx"), shared.symbol_rate(options), False)
    shared.refuse_unused(options, ["frequency", "device", "gain", "antenna"], "--radio")
    tuning = Tuning.checked(
        shared.symbol_rate(options, recording.symbol_rate),
        shared.first_given(options.rate, recording.rate),
        shared.first_given(options.offset, recording.offset, 0.0),
    )
    return ChunkSource(recording.chunks(), np.complex64), tuning


def _check_pitch(sent: StreamFormat, card: StreamFormat) -> None:
    if (sent.sample_rate, sent.channels) != (card.sample_rate, card.channels):
        raise ValueError(
            f"to play this, give --sample-rate {sent.sample_rate} --channels {sent.channels}"
        )
