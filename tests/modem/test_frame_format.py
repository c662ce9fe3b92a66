"""The frame is a stored format: recordings made with version 1 must always decode."""

import zlib

import numpy as np
import pytest
from gnuradio.dftcodes.link.header import Header, NewerFormatError, StreamFormat
from gnuradio.dftcodes.link.payload import Mode
from gnuradio.dftcodes.link.timeline import Timeline
from helpers import ROOT, single, snr_db
from hypothesis import given, settings
from hypothesis import strategies as st
from link_helpers import FRAME, receive, transmit
from numpy.testing import assert_allclose

RECORDINGS = {
    "analog": ({}, 1100, 40),
    "16qam-8": ({"mode": "quantized", "modulation": "16qam", "bits": 8}, 200, 38),
    "qpsk-4": ({"mode": "quantized", "modulation": "qpsk", "bits": 4}, 200, 18),
}


def chirp(length):
    return single(0.3 * np.sin(1e-3 * np.arange(length) ** 2))


def recording(name):
    parts = np.fromfile(ROOT / f"tests/data/version-1-{name}.cs8", np.int8)
    return (parts.astype(np.float32) / 128).view(np.complex64)


@pytest.mark.parametrize("name", RECORDINGS)
def test_a_stored_recording_decodes(name):
    _, length, least_db = RECORDINGS[name]
    received, reception = receive(recording(name))
    assert snr_db(chirp(length), received) > least_db
    assert reception.formats == [(0, StreamFormat(22050, 2, "PCM_24"))]


@pytest.mark.parametrize("name", RECORDINGS)
def test_the_transmitter_still_sends_it(name):
    options, length, _ = RECORDINGS[name]
    iq = transmit(chirp(length), 22050, 2, encoding="PCM_24", **options)
    assert_allclose(iq, recording(name), atol=1 / 128)


def sealed(body):
    return body + zlib.crc32(body).to_bytes(4, "big")


def test_the_header_has_its_documented_layout():
    fields = [(1, 4), (2, 4), (8, 4), (2, 6), (2, 10), (44100, 28), (7, 24), (2000, 12), (99, 11)]
    bits = "".join(f"{value:0{width}b}" for value, width in fields).ljust(120, "0")
    header = Header(StreamFormat(44100, 2, "PCM_16"), Mode("16qam", 8), 7, 2000, 99)
    assert header.pack() == sealed(int(bits, 2).to_bytes(15, "big"))
    assert Header.unpack(header.pack()) == header


def test_a_newer_version_is_named():
    with pytest.raises(NewerFormatError, match="version 2"):
        Header.unpack(sealed(b"\x20" + bytes(14)))


@settings(max_examples=500)
@given(st.sampled_from([b"\x10\x00", b"\x12\x80", b"\x11\x20", b""]), st.binary(min_size=15))
def test_any_header_is_refused_or_within_bounds(start, rest):
    body = (start + rest)[:15]
    assert Header.unpack(body + bytes(a ^ 1 for a in sealed(body)[15:])) is None
    try:
        header = Header.unpack(sealed(body))
    except NewerFormatError:
        return
    if header:
        assert header.count <= header.mode.capacity <= 1024
        samples = header.mode.from_message(np.full(header.mode.capacity // 2, 9 + 9j), header.gain)
        assert np.isfinite(samples.astype(np.float32)).all()


@given(st.lists(st.integers(-70, 600) | st.integers(0, 2**24), max_size=60))
def test_no_counters_can_ask_for_much_more_output_than_input(steps):
    timeline, filled = Timeline(), 0
    for index, counter in enumerate(np.cumsum(steps, dtype=int) % 2**24):
        header = Header(StreamFormat(), Mode(), int(counter), 2048, 1024)
        placement = timeline.place(header, index * FRAME)
        filled += placement.lost_frames if placement else 0
    assert filled <= 500 + 2 * len(steps)


def test_the_counter_wraps_around():
    timeline = Timeline()
    headers = [Header(StreamFormat(), Mode(), counter, 1, 1024) for counter in (2**24 - 1, 0, 2)]
    placed = [timeline.place(header, i * FRAME) for i, header in enumerate(headers)]
    assert [(each.starts_stream, each.lost_frames) for each in placed[1:]] == [
        (False, 0),
        (False, 1),
    ]
