"""Gives a newly encoded file the whole of another's tags, of which libsndfile knows only ten."""

import shutil
import struct
import zlib
from collections.abc import Iterator
from typing import IO

from .recording import Destination

_STREAM_INFO, _SEEK_TABLE, _LAST_BLOCK = 0, 3, 0x80
_PAGE_HEADER = struct.Struct("<5sBqIIIB")
_FULL_SEGMENT = _MAX_SEGMENTS = 255
_BITS_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_ID3V1_BYTES, _APE_FOOTER_BYTES = 128, 32


def _leading_id3(file: IO[bytes]) -> bytes:
    file.seek(0)
    header = file.read(10)
    file.seek(0)
    if not header.startswith(b"ID3"):
        return b""
    size = sum(byte << 7 * place for place, byte in enumerate(reversed(header[6:])))
    return file.read(10 + size + 10 * bool(header[5] & 0x10))


def _trailing_tags(file: IO[bytes]) -> bytes:
    """An MP3's APE tag and its ID3v1 tag, in that order."""
    start = file.seek(0, 2)
    file.seek(max(start - _ID3V1_BYTES, 0))
    start -= _ID3V1_BYTES * (file.read(3) == b"TAG")
    file.seek(max(start - _APE_FOOTER_BYTES, 0))
    if (footer := file.read(_APE_FOOTER_BYTES)).startswith(b"APETAGEX"):
        start -= int.from_bytes(footer[12:16], "little") + _APE_FOOTER_BYTES * (footer[23] >> 7)
    file.seek(max(start, 0))
    return file.read()


def _flac_blocks(file: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    file.read(4)
    while header := file.read(4):
        yield header[0] & ~_LAST_BLOCK, file.read(int.from_bytes(header[1:], "big"))
        if header[0] & _LAST_BLOCK:
            return


def _join_flac(original: IO[bytes], encoded: IO[bytes], output: Destination) -> None:
    """The old seek table would point into the old frames, so it is left out."""
    output.write(_leading_id3(original) + b"fLaC")
    blocks = [block for block in _flac_blocks(encoded) if block[0] == _STREAM_INFO]
    blocks += [
        each for each in _flac_blocks(original) if each[0] not in (_STREAM_INFO, _SEEK_TABLE)
    ]
    for count, (kind, body) in enumerate(blocks, 1):
        flag = _LAST_BLOCK * (count == len(blocks))
        output.write(bytes([kind | flag]) + len(body).to_bytes(3, "big") + body)
    shutil.copyfileobj(encoded, output)


def _join_mp3(original: IO[bytes], encoded: IO[bytes], output: Destination) -> None:
    output.write(_leading_id3(original))
    shutil.copyfileobj(encoded, output)
    output.write(_trailing_tags(original))


def _ogg_pages(file: IO[bytes]) -> Iterator[tuple[int, int, int, bytes, bytes]]:
    """Each page's flags, granule position, stream, segment sizes and body."""
    while len(header := file.read(_PAGE_HEADER.size)) == _PAGE_HEADER.size:
        _, flags, granule, stream, _, _, count = _PAGE_HEADER.unpack(header)
        sizes = file.read(count)
        yield flags, granule, stream, sizes, file.read(sum(sizes))


def _ogg_page(
    number: int, flags: int, granule: int, stream: int, sizes: bytes, body: bytes
) -> bytes:
    page = (
        _PAGE_HEADER.pack(b"OggS\0", flags, granule, stream, number, 0, len(sizes)) + sizes + body
    )
    # Ogg's checksum is zlib's with the bits in the other order, and no inversions.
    mirrored = zlib.crc32(page.translate(_BITS_REVERSED), 2**32 - 1) ^ (2**32 - 1)
    return page[:22] + mirrored.to_bytes(4, "big").translate(_BITS_REVERSED) + page[26:]


def _ogg_headers(file: IO[bytes]) -> tuple[int, list[bytes]]:
    """The stream and its header packets, of which the second is the tags. They end a page."""
    packets, ours = [b""], None
    for _, _, stream, sizes, body in _ogg_pages(file):
        if stream != (ours := stream if ours is None else ours):
            continue
        for size in sizes:
            packets[-1] += body[:size]
            body = body[size:]
            packets += [b""] * (size < _FULL_SEGMENT)
        if len(packets) > (2 if packets[0].startswith(b"Opus") else 3):
            return stream, packets[:-1]
    raise ValueError("the Ogg file ends within its headers")


def _join_ogg(original: IO[bytes], encoded: IO[bytes], output: Destination) -> None:
    stream, packets = _ogg_headers(encoded)
    packets[1] = _ogg_headers(original)[1][1]
    number = 0
    for packet in packets:
        whole, rest = divmod(len(packet), _FULL_SEGMENT)
        all_sizes = bytes([_FULL_SEGMENT] * whole + [rest])
        for first in range(0, len(all_sizes), _MAX_SEGMENTS):
            sizes = all_sizes[first : first + _MAX_SEGMENTS]
            body = packet[first * _FULL_SEGMENT :][: sum(sizes)]
            flags = (first > 0) | (number == 0) << 1  # goes on with a packet; begins the stream
            granule = -1 if sizes[-1] == _FULL_SEGMENT else 0
            output.write(_ogg_page(number, flags, granule, stream, sizes, body))
            number += 1
    for later, page in enumerate(_ogg_pages(encoded), number):
        output.write(_ogg_page(later, *page))


JOINS = {"FLAC": _join_flac, "MP3": _join_mp3, "OGG": _join_ogg}
