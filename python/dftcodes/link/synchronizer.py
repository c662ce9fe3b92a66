"""Finds the frames in a stream of samples, and follows them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._arrays import Array
from .acquisition import SEARCH_SAMPLES, Guess, find_preambles
from .demodulator import MARGIN, SEGMENT_SAMPLES, Demodulator, Frame, cleaned
from .frame import FRAME_SAMPLES
from .header import NewerFormatError

# Frames before the one that a search finds may only have had a burst on their preamble.
_LOOK_BACK = 2
# A frame is first looked for where it is due, until this many in a row were not there.
_PATIENCE = 8


class Synchronizer:
    """The frames found do not depend on how the stream is cut. Positions count from its start."""

    def __init__(self) -> None:
        self.not_understood: str | None = None
        self._demodulator = Demodulator()
        self._samples = np.zeros(0, np.complex64)
        self._first = 0
        self._ended = False
        self._latest: Frame | None = None
        self._period = float(FRAME_SAMPLES)
        self._search_from = -MARGIN
        self._misses = 0
        self._failed: Guess | None = None

    def push(self, samples: Array) -> Iterator[Frame]:
        keep_from = self._search_from - _LOOK_BACK * FRAME_SAMPLES - 2 * MARGIN
        dropped = min(max(0, keep_from - self._first), len(self._samples))
        self._samples = np.concatenate([self._samples[dropped:], samples])
        self._first += dropped
        return self._frames()

    def finish(self) -> Iterator[Frame]:
        self._ended = True
        return self._frames()

    @property
    def _end(self) -> int:
        return self._first + len(self._samples)

    def _holds(self, end: float) -> bool:
        return self._ended or end <= self._end

    def _frames(self) -> Iterator[Frame]:
        while self._search_from < self._end - 2 * MARGIN:
            due = self._due()
            if due and not self._holds(round(due.start) - MARGIN + SEGMENT_SAMPLES):
                return
            frames = [frame] if due and (frame := self._demodulate(due)) else []
            if not frames:
                if not self._holds(self._search_from + FRAME_SAMPLES + SEGMENT_SAMPLES):
                    # Trying the same place again for every few samples would be wasted work.
                    self._failed = due
                    return
                frames = self._search()
            for frame in frames:
                self._follow(frame)
                yield frame
            if not frames:
                self._search_from += FRAME_SAMPLES
                self._misses += 1

    def _due(self) -> Guess | None:
        if self._latest is None or self._misses >= _PATIENCE:
            return None
        due = Guess(self._latest.start + (self._misses + 1) * self._period, self._latest.frequency)
        return None if due == self._failed else due

    def _follow(self, frame: Frame) -> None:
        if self._latest and abs(frame.start - self._latest.start - FRAME_SAMPLES) < 4:
            self._period += 0.2 * (frame.start - self._latest.start - self._period)
        self._latest, self._misses = frame, 0
        # After lost samples, the next frame starts before this one seems to end.
        self._search_from = round(frame.start) + 2 * MARGIN

    def _search(self) -> list[Frame]:
        window = cleaned(self._segment(self._search_from, SEARCH_SAMPLES))
        for near in [self._latest.frequency, None] if self._latest else [None]:
            for guess in find_preambles(window, near):
                frame = self._demodulate(replace(guess, start=self._search_from + guess.start))
                if frame:
                    return [*self._frames_before(frame), frame]
        return []

    def _frames_before(self, frame: Frame) -> Iterator[Frame]:
        earliest = self._latest.start + 2 * MARGIN if self._latest else -FRAME_SAMPLES / 4
        for back in range(_LOOK_BACK, 0, -1):
            guess = Guess(frame.start - back * self._period, frame.frequency)
            if guess.start > earliest and (earlier := self._demodulate(guess)):
                yield earlier

    def _demodulate(self, guess: Guess) -> Frame | None:
        first = round(guess.start) - MARGIN
        try:
            segment = self._segment(first, SEGMENT_SAMPLES)
            frame = self._demodulator.demodulate(segment, guess.frequency)
        except NewerFormatError as error:
            self.not_understood = str(error)
            return None
        return frame and replace(frame, start=first + frame.start)

    def _segment(self, first: int, size: int) -> Array:
        """With zeros for what lies outside the stream."""
        segment = np.zeros(size, np.complex64)
        skipped = min(max(0, self._first - first), size)
        held = self._samples[max(0, first - self._first) :][: size - skipped]
        segment[skipped : skipped + len(held)] = held
        return segment
