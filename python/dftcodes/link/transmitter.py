"""Samples in, IQ out: framing, encoder, pilots and header, pulse shaping."""

from collections import deque
from collections.abc import Iterator

import numpy as np
from gnuradio import filter as filters
from gnuradio import gr

from .._arrays import Array, whole_number
from .._native import encoder_cc, quantizer_cc
from ..radio.tuning import DEFAULT_SYMBOL_RATE, Tuning
from .frame import PULSE, SAMPLES_PER_SYMBOL, assemble
from .header import Header, StreamFormat
from .header_code import HeaderCode
from .payload import Mode, N, link_code
from .stream_block import Backlog, Piece, StreamBlock

AMPLITUDE = 0.25
"""The output's RMS. The samples are nearly Gaussian, and their peaks need the room."""

# A HackRF's driver casts to 8 bits without clamping, so a part of 1.0 would wrap around.
_PEAK = 0.99
_LIMITER_BITS = 24
# Empties the filters at both ends of the link.
_TAIL_SYMBOLS = 64


class _Framer(StreamBlock):
    def __init__(self, stream: StreamFormat, mode: Mode, headers: deque[Header]) -> None:
        super().__init__("framer", [np.float32], np.complex64)
        self._stream, self._mode, self._headers = stream, mode, headers
        self._backlog = Backlog(np.float32)
        self._counter = 0

    def feed(self, *inputs: Array) -> Iterator[Piece]:
        self._backlog.add(inputs[0])
        while len(self._backlog) >= self._mode.capacity:
            yield self._frame()

    def finish(self) -> Iterator[Piece]:
        yield self._frame()

    def _frame(self) -> Piece:
        samples = self._backlog.take(self._mode.capacity)
        message, gain = self._mode.to_message(samples)
        self._headers.append(Header(self._stream, self._mode, self._counter, gain, len(samples)))
        self._counter += 1
        return Piece(message)


class _Modulator(StreamBlock):
    def __init__(self, mode: Mode, headers: deque[Header], padding: int) -> None:
        super().__init__("modulator", [np.complex64], np.complex64)
        self._lead_in, self._tail = padding, padding + _TAIL_SYMBOLS
        self._mode, self._headers = mode, headers
        self._backlog = Backlog(np.complex64)
        self._header_code = HeaderCode()

    def feed(self, *inputs: Array) -> Iterator[Piece]:
        self._backlog.add(inputs[0])
        while len(self._backlog) >= self._mode.words * N:
            yield Piece(np.zeros(self._lead_in, np.complex64))
            self._lead_in = 0
            payload = self._mode.to_symbols(self._backlog.take(self._mode.words * N))
            yield Piece(assemble(self._header_code.encode(self._headers.popleft().pack()), payload))

    def finish(self) -> Iterator[Piece]:
        yield Piece(np.zeros(self._tail, np.complex64))


class transmitter(gr.hier_block2):
    """Turns a stream of floats into IQ samples for a radio, with an RMS of 0.25.

    sample_rate, channels, encoding: describe the stream to the receiver; they change nothing else.
        Channels are interleaved.
    mode: "analog" sends code samples as amplitudes. "quantized" sends `bits` (2, 4 or 8) of each
        part as `modulation` ("qpsk" or "16qam").
    radio_rate: the output's rate; 4 * symbol_rate if None.
    offset: moves the signal up by this many Hz, away from a radio's DC spike.
    padding: seconds of silence before and after, as a radio can drop both ends of a stream.
    """

    def __init__(
        self,
        sample_rate: int = 48000,
        channels: int = 1,
        *,
        encoding: str = "FLOAT",
        mode: str = "analog",
        modulation: str = "16qam",
        bits: int = 8,
        symbol_rate: float = DEFAULT_SYMBOL_RATE,
        radio_rate: float | None = None,
        offset: float = 0.0,
        padding: float = 0.0,
    ) -> None:
        stream = StreamFormat(
            whole_number("sample_rate", sample_rate), whole_number("channels", channels), encoding
        )
        chosen = Mode.chosen(mode, modulation, bits)
        tuning = Tuning.checked(symbol_rate, radio_rate, offset)
        if not 0 <= padding <= 10:
            raise ValueError(f"padding must be 0 to 10 seconds, not {padding}")
        super().__init__(
            "dftcodes_transmitter",
            gr.io_signature(1, 1, gr.sizeof_float),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        headers: deque[Header] = deque()
        self._chain = [
            _Framer(stream, chosen, headers),
            encoder_cc(link_code()),
            _Modulator(chosen, headers, round(padding * symbol_rate)),
            filters.interp_fir_filter_ccf(SAMPLES_PER_SYMBOL, AMPLITUDE * PULSE),
            *tuning.to_radio(),
            quantizer_cc(_LIMITER_BITS, _PEAK / 2 ** (_LIMITER_BITS - 1)),
        ]
        self.connect(self, *self._chain, self)
