"""Places frames in the output by their counters, so that losses and repeats keep the time."""

from dataclasses import dataclass

from .frame import FRAME_SAMPLES
from .header import COUNTER_PERIOD, Header

# A radio that overflows drops samples unseen, so a counter may run ahead of the time that passed.
# This many frames of that are believed at once, and one more is earned with each frame received:
# a header alone can then never ask for a huge output.
_MAX_UNSEEN_FRAMES = 500
# A counter that steps back further than this means a new transmission, not repeated samples.
_MAX_REPEATED_FRAMES = 64


@dataclass(frozen=True)
class Placement:
    header: Header
    lost_frames: int
    """To be filled with silence before this one."""
    starts_stream: bool


class Timeline:
    def __init__(self) -> None:
        self._latest: Header | None = None
        self._latest_start = 0.0
        self._credit = _MAX_UNSEEN_FRAMES

    def place(self, header: Header, start: float) -> Placement | None:
        """None for a frame that was already given."""
        latest = self._latest
        passed = round((start - self._latest_start) / FRAME_SAMPLES)
        if latest and (latest.stream, latest.mode) == (header.stream, header.mode):
            behind = (latest.counter - header.counter) % COUNTER_PERIOD
            restarted = header.counter == 0 and (latest.is_last or passed > 1)
            if behind <= _MAX_REPEATED_FRAMES and passed <= _MAX_REPEATED_FRAMES and not restarted:
                return None
            lost = (header.counter - latest.counter - 1) % COUNTER_PERIOD
            unseen = max(0, lost - passed)
            if not latest.is_last and unseen <= self._credit:
                self._credit = min(self._credit - unseen + 1, _MAX_UNSEEN_FRAMES)
                return self._accept(Placement(header, lost, False), start)
        # If the stream began while we listened, its first frames were lost; if not, we joined it.
        lost = header.counter if header.counter <= passed else 0
        return self._accept(Placement(header, lost, True), start)

    def _accept(self, placement: Placement, start: float) -> Placement:
        self._latest, self._latest_start = placement.header, start
        return placement
