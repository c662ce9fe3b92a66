"""IQ in, samples out: synchronisation, matched filter, equaliser, decoder, timeline."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np
from gnuradio import blocks, gr

from .._arrays import Array
from .._native import decoder_cc
from ..files.stream_format import StreamFormat
from ..radio.tuning import DEFAULT_SYMBOL_RATE, Tuning
from .demodulator import Frame
from .frame import FRAME_SAMPLES
from .payload import K, link_code
from .reception import Reception
from .stream_block import Backlog, Piece, StreamBlock
from .synchronizer import Synchronizer
from .timeline import Placement, Timeline


class _FrameFinder(StreamBlock):
    """Gives each frame's code samples, and tells the deframers where the frame belongs."""

    def __init__(self, reception: Reception, link_rate: float) -> None:
        super().__init__("frame_finder", [np.complex64], np.complex64)
        self.listeners: list[deque[tuple[Placement, bool]]] = []
        self._reception, self._link_rate = reception, link_rate
        self._synchronizer, self._timeline = Synchronizer(), Timeline()
        self._noise: deque[float] = deque(maxlen=50)
        self._fed, self._latest_start = 0, -np.inf

    def feed(self, *inputs: Array) -> Iterator[Piece]:
        self._fed += len(inputs[0])
        return self._place(self._synchronizer.push(inputs[0]))

    def finish(self) -> Iterator[Piece]:
        return self._place(self._synchronizer.finish())

    def _place(self, frames: Iterable[Frame]) -> Iterator[Piece]:
        for frame in frames:
            self._noise.append(frame.noise + 1e-12)
            self._reception.snr_db = float(-10 * np.log10(np.median(list(self._noise))))
            self._reception.heard_snr_db = self._reception.snr_db
            self._reception.counter = frame.header.counter
            self._reception.locked, self._latest_start = True, frame.start
            self._reception.carrier_offset = frame.frequency * self._link_rate
            if placement := self._timeline.place(frame.header, frame.start):
                # A frame of zeros is all in its header.
                certain = frame.spotless or frame.header.gain == 0
                for listener in self.listeners:
                    listener.append((placement, certain))
                yield Piece(frame.header.mode.from_symbols(frame.payload))
        self._reception.locked = bool(self._fed - self._latest_start < 4 * FRAME_SAMPLES)
        self._reception.not_understood = self._synchronizer.not_understood


class _Deframer(StreamBlock):
    """Takes decoded messages and their flags, and gives the samples that were sent."""

    def __init__(self, finder: _FrameFinder, reception: Reception) -> None:
        super().__init__("deframer", [np.complex64, np.uint8], np.float32)
        self._placements: deque[tuple[Placement, bool]] = deque()
        finder.listeners.append(self._placements)
        self._reception = reception
        self._messages, self._flags = Backlog(np.complex64), Backlog(np.uint8)
        self._stream: StreamFormat | None = None
        self._stream_start = 0
        self._to_skip = 0

    def feed(self, *inputs: Array) -> Iterator[Piece]:
        self._messages.add(inputs[0])
        self._flags.add(inputs[1])
        while self._placements:
            words = self._placements[0][0].header.mode.words
            if len(self._messages) < words * K or len(self._flags) < words:
                return
            reliable = bool(self._flags.take(words).all())
            placement, certain = self._placements.popleft()
            yield from self._deframe(placement, reliable or certain)

    def finish(self) -> Iterator[Piece]:
        yield self._complete_channels()

    def _deframe(self, placement: Placement, reliable: bool) -> Iterator[Piece]:
        header, reception = placement.header, self._reception
        reception.ended = False
        if placement.starts_stream:
            yield self._complete_channels()
            self._start_stream(placement)
        for _ in range(placement.lost_frames):
            reception.lost_frames += 1
            yield self._counted(np.zeros(header.mode.capacity), reliable=False)
        reception.frames += 1
        reception.doubtful_frames += not reliable
        message = self._messages.take(header.mode.words * K)
        samples = header.mode.from_message(message, header.gain)[: header.count]
        piece = self._counted(samples, reliable)
        piece.tags["frame"] = header.counter
        reception.ended = header.is_last
        yield piece

    def _start_stream(self, placement: Placement) -> None:
        header, reception = placement.header, self._reception
        missed = (header.counter - placement.lost_frames) * header.mode.capacity
        self._to_skip = -missed % header.stream.channels
        if self._stream is None:
            reception.joined_late = missed > 0
        if header.stream != self._stream:
            reception.formats.append((reception.samples, header.stream))
        self._stream, self._stream_start = header.stream, reception.samples

    def _complete_channels(self) -> Piece:
        channels = self._stream.channels if self._stream else 1
        self._to_skip = 0
        missing = (self._stream_start - self._reception.samples) % channels
        return self._counted(np.zeros(missing), reliable=False)

    def _counted(self, samples: Array, reliable: bool) -> Piece:
        kept = samples[self._to_skip :]
        self._to_skip -= len(samples) - len(kept)
        self._reception.samples += len(kept)
        return Piece(kept, {} if reliable else {"unreliable": len(kept)})


class receiver(gr.hier_block2):
    """Turns IQ samples from a radio into the stream of floats that a `transmitter` was given.

    It finds frames, timing, carrier, gain and mode by itself. A lost frame becomes silence. The tag
    "frame" holds each frame's counter, and "unreliable" the length of a lost or doubtful one.

    radio_rate: the input's rate; 4 * symbol_rate if None.
    offset: how far the signal lies above the input's centre, in Hz.
    diagnostics: adds two outputs: the samples without correction, and the complex errors found.
    """

    def __init__(
        self,
        *,
        symbol_rate: float = DEFAULT_SYMBOL_RATE,
        radio_rate: float | None = None,
        offset: float = 0.0,
        diagnostics: bool = False,
    ) -> None:
        tuning = Tuning.checked(symbol_rate, radio_rate, offset)
        sizes = [gr.sizeof_float, gr.sizeof_float, gr.sizeof_gr_complex][: 3 if diagnostics else 1]
        super().__init__(
            "dftcodes_receiver",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signature.makev(len(sizes), len(sizes), sizes),
        )
        self._reception, self._uncorrected = Reception(), Reception()
        self._finder = _FrameFinder(self._reception, tuning.link_rate)
        self._deframers: list[_Deframer] = []
        self.connect(self, *tuning.from_radio(), self._finder)
        decoder = self._decode("bayes", self._reception, port=0)
        if diagnostics:
            self._decode("linear", self._uncorrected, port=1)
            self.connect((decoder, 1), (self, 2))

    def reception(self, uncorrected: bool = False) -> Reception:
        """The counts so far, which go on changing. Raises what went wrong inside, if anything."""
        for block in (self._finder, *self._deframers):
            if block.error:
                raise block.error
        return self._uncorrected if uncorrected else self._reception

    def _decode(self, method: str, reception: Reception, port: int) -> decoder_cc:
        # The linear decoder needs a noise level only for erasures, and learning one is costly.
        decoder = decoder_cc(link_code(), method, 1e-2 if method == "linear" else None)
        self._deframers.append(deframer := _Deframer(self._finder, reception))
        self.connect(self._finder, decoder, deframer, (self, port))
        self.connect((decoder, 1), blocks.null_sink(gr.sizeof_gr_complex))
        self.connect((decoder, 2), blocks.null_sink(gr.sizeof_int))
        self.connect((decoder, 3), (deframer, 1))
        return decoder
