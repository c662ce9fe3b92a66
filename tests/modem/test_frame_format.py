"""The frame is a stored format: recordings made with version 1 must always decode."""

import frame_reference as reference
import numpy as np
import pytest
from gnuradio.dftcodes._native import LinkMode, NativeFormat, modem
from gnuradio.dftcodes.files.stream_format import ENCODINGS, StreamFormat
from helpers import single, snr_db, white
from hypothesis import given, settings
from hypothesis import strategies as st
from link_helpers import receive, recording, transmit
from numpy.testing import assert_allclose

RECORDINGS = {
    "analog": ({}, 1100, 40),
    "16qam-8": ({"mode": "quantized", "modulation": "16qam", "bits": 8}, 200, 38),
    "qpsk-4": ({"mode": "quantized", "modulation": "qpsk", "bits": 4}, 200, 18),
}


def chirp(length):
    return single(0.3 * np.sin(1e-3 * np.arange(length) ** 2))


@pytest.mark.parametrize("name", RECORDINGS)
def test_a_stored_recording_decodes(name):
    _, length, least_db = RECORDINGS[name]
    received, reception = receive(recording(f"1-{name}"))
    assert snr_db(chirp(length), received) > least_db
    assert reception.formats == [(0, StreamFormat(22050, 2, "PCM_24"))]


@pytest.mark.parametrize("name", RECORDINGS)
def test_the_transmitter_still_sends_it(name):
    options, length, _ = RECORDINGS[name]
    iq = transmit(chirp(length), 22050, 2, encoding="PCM_24", **options)
    assert_allclose(iq, recording(f"1-{name}"), atol=1 / 128)


def test_the_transmitter_sends_the_documented_frame():
    sent = single(white(2500) * np.repeat([1e-3, 0, 40], 1024)[:2500])
    assert_allclose(transmit(sent), reference.modulate(reference.analog_frames(sent)), atol=1e-5)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_header_has_its_documented_layout(encoding):
    fields = {"channels": 2, "sample_rate": 44100, "counter": 7, "gain": 2000, "count": 99}
    expected = reference.header(mode=2, bits=8, encoding=ENCODINGS.index(encoding), **fields)
    mode = modem.FrameMode(LinkMode("quantized", "16qam", 8))
    assert (
        bytes(modem.Header(NativeFormat(44100, 2, encoding), mode, 7, 2000, 99).pack()) == expected
    )
    verdict, header = modem.Header.unpack(list(expected))
    assert (verdict, bytes(header.pack())) == ("good", expected)


@pytest.mark.parametrize(
    ("fields", "named"),
    [({"version": 9}, "version 9"), ({"mode": 15}, "unknown mode"), ({"encoding": 60}, "encoding")],
)
def test_a_newer_format_is_named(fields, named):
    frame = reference.assemble(reference.header(**fields), white(1024, "complex"))
    received, reception = receive(reference.modulate([frame] * 2))
    assert len(received) == 0
    assert named in reception.not_understood


@settings(max_examples=500)
@given(st.sampled_from([b"\x10\x00", b"\x12\x80", b"\x11\x20", b""]), st.binary(min_size=15))
def test_any_header_is_refused_or_within_bounds(start, rest):
    sealed = reference.sealed((start + rest)[:15])
    assert modem.Header.unpack([*sealed[:-1], sealed[-1] ^ 1])[0] == "damaged"
    verdict, header = modem.Header.unpack(list(sealed))
    if verdict == "good":
        assert header.count <= header.mode.capacity <= 1024
        assert StreamFormat(
            header.stream.sample_rate, header.stream.channels, header.stream.encoding
        )
        assert bytes(header.pack()[:12]) == sealed[:12]
