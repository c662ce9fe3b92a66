"""Runs a recording through the repair, a piece at a time."""

import re
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from .._arrays import Array
from ..files.outputs import Outputs
from ..files.pipes import abandoning_waits, is_pipe
from .channels import TELLING_FRAMES, ChannelRepair, are_in_quadrature
from .formats import open_recording, open_writer
from .recording import InputSettings, Recording
from .spectrograms import Spectrograms
from .uncompressed import Tap

_HIGHEST_AUDIO_RATE = 384_000
_IQ_NAME = re.compile(r"(?<![a-z])(iq|baseband)(?![a-z])", re.IGNORECASE)


@dataclass
class Summary:
    is_iq: bool
    assumed: str | None
    """Why two channels were taken as they were, unless the format or the user said."""
    channels: int
    rate: float | None
    length: int
    impulses: int
    lost_samples: int
    removed_share: float
    """The energy of what was removed, over the input's."""
    written: list[Path]
    warnings: list[str]
    is_whole: bool


def repair_recording(
    settings: InputSettings,
    output: Path,
    sensitivity: float,
    plot: Path | None,
    show: Callable[[int, int | None], None],
) -> Summary:
    ChannelRepair(1, False, sensitivity)  # refuses a bad one before any pipe is waited for
    with ExitStack() as opened:
        pipe = opened.enter_context(closing(Tap(settings.path))) if is_pipe(settings.path) else None
        recording = open_recording(settings, pipe, opened)
        recording.rate = recording.rate or settings.rate
        outputs = opened.enter_context(Outputs(recording.paths))
        writer = open_writer(recording, output, outputs)
        plot = plot and outputs.reserve(plot)
        if pipe:
            opened.enter_context(_ended_by_ctrl_c(pipe))

        is_iq, assumed, frames = _interpret(recording, settings)
        repair, picture = ChannelRepair(recording.channels, is_iq, sensitivity), Spectrograms(is_iq)
        length, energies = 0, np.zeros(2)
        for before, after in repair.run(frames):
            writer.write(before, after)
            if plot:
                picture.add(before, after)
            length += len(before)
            energies += _energy(before), _energy(before - after)
            show(length, recording.length)
        writer.finish()
        if plot:
            picture.draw(plot, recording.rate)
        recording.close()
        is_whole = not (pipe and pipe.is_stopped)
        return Summary(
            is_iq,
            assumed,
            recording.channels // (1 + is_iq),
            recording.rate,
            length,
            repair.impulses,
            repair.lost_samples,
            energies[1] / energies[0] if energies[0] else 0.0,
            outputs.commit(partial=not is_whole),
            list(dict.fromkeys(recording.warnings)),
            is_whole,
        )


def _energy(frames: Array) -> float:
    return float(np.sum(np.square(frames, dtype=np.float64), where=np.isfinite(frames)))


def _interpret(
    recording: Recording, settings: InputSettings
) -> tuple[bool, str | None, Iterator[Array]]:
    """Whether it is IQ, why if that was assumed, and all its frames."""
    frames = recording.frames()
    if settings.is_iq and recording.channels % 2:
        raise ValueError(f"IQ needs two channels, and the input has {recording.channels}")
    if settings.is_iq is not None:
        return settings.is_iq, None, frames
    if recording.is_iq or recording.channels != 2 or settings.iq_format:
        return recording.is_iq or recording.channels == 2, None, frames
    if recording.receiver_chunk:
        return True, f"it has a receiver's {recording.receiver_chunk} chunk", frames
    if (recording.rate or 0) > _HIGHEST_AUDIO_RATE:
        return True, "its rate is too high for audio", frames
    if found := _IQ_NAME.search(settings.path.stem):
        return True, f"its name says {found[0]}", frames

    start = np.zeros((0, 2), np.float32)
    while len(start) < TELLING_FRAMES and (more := next(frames, None)) is not None:
        start = np.concatenate([start, more])
    is_iq = are_in_quadrature(start[:TELLING_FRAMES])
    reason = "they are in quadrature" if is_iq else "nothing marks them as I and Q"
    return is_iq, reason, chain([start], frames)


@contextmanager
def _ended_by_ctrl_c(pipe: Tap) -> Iterator[None]:
    """A stream cannot be read again, so what has come is finished and kept."""
    with ExitStack() as undo:

        def stop(*_: object) -> None:
            if pipe.is_stopped:
                raise KeyboardInterrupt
            pipe.is_stopped = True
            undo.enter_context(abandoning_waits())

        for number in signal.SIGINT, signal.SIGTERM:
            undo.callback(signal.signal, number, signal.signal(number, stop))
        yield
