"""What each frame says about itself and its stream. docs/frame-format.md gives the layout."""

import zlib
from dataclasses import dataclass

from ..files.stream_format import ENCODINGS, StreamFormat
from .payload import MODES, QUANTIZER_BITS, Mode

VERSION = 1
COUNTER_PERIOD = 2**24

_WIDTHS = {
    "version": 4,
    "mode": 4,
    "bits": 4,
    "encoding": 6,
    "channels": 10,
    "sample_rate": 28,
    "counter": 24,
    "gain": 12,
    "count": 11,
    "reserved": 17,
}
_FIELD_BYTES = sum(_WIDTHS.values()) // 8
HEADER_BYTES = _FIELD_BYTES + 4


class NewerFormatError(ValueError):
    """An undamaged header that this release does not understand."""


@dataclass(frozen=True)
class Header:
    stream: StreamFormat
    mode: Mode
    counter: int
    gain: int
    count: int

    @property
    def is_last(self) -> bool:
        """A stream ends with its only frame that is not full, which may be empty."""
        return self.count < self.mode.capacity

    def pack(self) -> bytes:
        fields = {
            "version": VERSION,
            "mode": MODES.index(self.mode.name),
            "bits": self.mode.bits,
            "encoding": ENCODINGS.index(self.stream.encoding),
            "channels": self.stream.channels,
            "sample_rate": self.stream.sample_rate,
            "counter": self.counter % COUNTER_PERIOD,
            "gain": self.gain,
            "count": self.count,
            "reserved": 0,
        }
        number = 0
        for name, width in _WIDTHS.items():
            number = number << width | fields[name]
        body = number.to_bytes(_FIELD_BYTES, "big")
        return body + _checksum(body)

    @staticmethod
    def unpack(data: bytes) -> "Header | None":
        """None if the bytes are damaged or make no sense."""
        body = data[:_FIELD_BYTES]
        if data[_FIELD_BYTES:] != _checksum(body):
            return None
        number, fields = int.from_bytes(body, "big"), {}
        for name, width in reversed(_WIDTHS.items()):
            number, fields[name] = divmod(number, 2**width)
        if fields["version"] > VERSION:
            raise NewerFormatError(f"frames of version {fields['version']}")
        if fields["mode"] >= len(MODES) or fields["encoding"] >= len(ENCODINGS):
            raise NewerFormatError("frames of an unknown mode or encoding")
        name = MODES[fields["mode"]]
        allowed_bits = (0,) if name == "analog" else QUANTIZER_BITS
        if fields["bits"] not in allowed_bits or 0 in (
            fields["version"],
            fields["channels"],
            fields["sample_rate"],
        ):
            return None
        mode = Mode(name, fields["bits"])
        if fields["count"] > mode.capacity:
            return None
        encoding = ENCODINGS[fields["encoding"]]
        stream = StreamFormat(fields["sample_rate"], fields["channels"], encoding)
        return Header(stream, mode, fields["counter"], fields["gain"], fields["count"])


def _checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(4, "big")
