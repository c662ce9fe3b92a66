"""Opus with a checksum and forward error correction, in the payload symbols of our frames."""

import binascii
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import link_schemes as schemes
import numpy as np
import opus_codec
import packet_codes
from gnuradio.dftcodes._native import modem
from gnuradio.dftcodes.radio.simulated import Impairments
from packet_codes import Convolutional, ReedSolomon

CHECKSUM_BYTES = 2
# Opus is made for 6 kb/s and up, but still speaks a little under that.
LEAST_BIT_RATE = 3500
# Above this, Opus has no use for its speech coder.
MOST_VOICE_BIT_RATE = 64000
# Past this share of lost packets, a lower rate beats any profile.
MOST_LOSS = 0.25
CODES = [
    *(Convolutional(1, Fraction(2, bits)) for bits in (16, 12, 8, 6, 5)),
    Convolutional(2, Fraction(2, 5)),
    *(Convolutional(rail, rate) for rail in (1, 2, 3, 4) for rate in packet_codes.PUNCTURING),
    *(ReedSolomon(rail, Fraction(tenths, 10)) for rail in (2, 3, 4) for tenths in (7, 8, 9)),
]


@dataclass(frozen=True)
class Trial:
    code: packet_codes.Code
    profile: opus_codec.Profile
    bit_rate: float
    lost: int
    sound: np.ndarray

    def __str__(self) -> str:
        return f"{self.bit_rate / 1e3:.1f} kb/s, {self.code}, {self.lost} packets lost"


class OpusLink:
    def __init__(self, sound: np.ndarray, symbol_rate: float) -> None:
        """A packet is about as long as one of our frames, within what Opus offers."""
        frame_seconds = modem.FRAME_SYMBOLS / symbol_rate
        self.seconds = min((0.02, 0.04, 0.06), key=lambda each: abs(each - frame_seconds))
        self.symbols = int(schemes.PAYLOAD_SYMBOLS * self.seconds / frame_seconds + 1e-9)
        self.span, self.length = round(self.seconds * opus_codec.SAMPLE_RATE), len(sound)
        self._encode = cache(lambda *choice: opus_codec.encode(sound, self.span, *choice))

    def send(
        self, impairments: Impairments, code: packet_codes.Code, profile: opus_codec.Profile
    ) -> Trial:
        packets, delay = self._encode(self._size(code), profile)
        checked = np.array([[*packet, *_checksum(packet)] for packet in packets], np.uint8)
        heard = code.send(checked, self.symbols, lambda rows: _carry(impairments, rows))
        kept = [
            bytes(packet) if _checksum(packet) == bytes(checksum) else None
            for packet, checksum in zip(*np.hsplit(heard, [-CHECKSUM_BYTES]), strict=True)
        ]
        sound = opus_codec.decode(kept, self.span)[delay : delay + self.length]
        return Trial(code, profile, self._bit_rate(code), kept.count(None), sound)

    def trials(self, impairments: Impairments) -> Iterator[Trial]:
        """From the channel's capacity down, until a code loses nothing: lower rates sound worse."""
        capacity = np.log2(1 + 10 ** (impairments.snr / 10)) * self.symbols
        for code in sorted(CODES, key=self._size, reverse=True):
            size, bit_rate = self._size(code), self._bit_rate(code)
            if 8 * size > capacity or size > opus_codec.MOST_BYTES or bit_rate < LEAST_BIT_RATE:
                continue
            yield (trial := self.send(impairments, code, opus_codec.TRANSFORM))
            if bit_rate <= MOST_VOICE_BIT_RATE and trial.lost * self.span < MOST_LOSS * self.length:
                yield self.send(impairments, code, opus_codec.AUDIO)
                yield self.send(impairments, code, opus_codec.VOICE)
                yield self.send(impairments, code, opus_codec.VOICE_WITH_COPIES)
            if not trial.lost:
                return

    def _size(self, code: packet_codes.Code) -> int:
        return code.room(self.symbols) - CHECKSUM_BYTES

    def _bit_rate(self, code: packet_codes.Code) -> float:
        return 8 * self._size(code) / self.seconds


def _checksum(packet: np.ndarray) -> bytes:
    return binascii.crc_hqx(packet.tobytes(), 0xFFFF).to_bytes(CHECKSUM_BYTES, "big")


def _carry(impairments: Impairments, rows: np.ndarray) -> schemes.Heard:
    """Packets run on from one frame to the next, so no symbol is wasted."""
    stream = np.pad(rows.ravel(), (0, -rows.size % schemes.PAYLOAD_SYMBOLS), "wrap")
    heard = schemes.carry(impairments, stream.reshape(-1, schemes.PAYLOAD_SYMBOLS))
    return schemes.Heard(*(part.ravel()[: rows.size].reshape(rows.shape) for part in heard))
