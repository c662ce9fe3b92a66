"""What the scripts that GNU Radio Companion generates ask of us, besides blocks."""

import contextlib
import functools
import os
from collections.abc import Iterator, Mapping
from typing import TypeVar, cast

from ._code import Code
from ._side_coder import SideCoder
from ._tandem import TandemCode

_Shared = TypeVar("_Shared", Code, SideCoder, TandemCode)


def flowgraph_code(variables: Mapping[str, object], otherwise: _Shared) -> _Shared:
    """The one code or coder among `variables` that is of the same kind as `otherwise`.

    With `locals()`, it is the default of GRC's Code and Coder fields, so a field that was forgotten
    cannot disagree with the flowgraph's code block. Where there is none, it gives `otherwise`.
    """
    kind = SideCoder if isinstance(otherwise, SideCoder) else type(otherwise)
    found = {name: value for name, value in variables.items() if isinstance(value, kind)}
    if len(set(found.values())) > 1:
        raise ValueError(f"this flowgraph has several codes: enter {' or '.join(sorted(found))}")
    return cast(_Shared, next(iter(found.values()), otherwise))


@contextlib.contextmanager
def _without_standard_error() -> Iterator[None]:
    kept = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)


@functools.cache
def sound_device(sample_rate: int) -> str:
    """For an Audio Sink: the default device, or ALSA's silent one where that cannot be opened."""
    from gnuradio import audio, gr

    try:
        with _without_standard_error():  # ALSA would print 80 lines about a missing card
            audio.sink(sample_rate, "")
    except RuntimeError:
        gr.logger("dftcodes").warn("no sound device could be opened, so nothing will be played")
        return "null"
    return ""
