"""Adaptive frames are stored. An encoder may choose otherwise, but these must always decode."""

import adaptive_reference as reference
import frame_reference as version_1
import numpy as np
import pytest
from gnuradio import dftcodes as dft
from gnuradio.dftcodes._native import modem
from gnuradio.dftcodes.files.stream_format import StreamFormat
from helpers import single, snr_db, white
from hypothesis import given, settings
from hypothesis import strategies as st
from link_helpers import FRAME, chord, receive, recording, transmit
from scipy import fft

# The sample rate, the channels, the length, and the least SNR.
RECORDINGS = {
    "adaptive-mono": (48000, 1, 2000, 48),
    "hybrid-stereo": (44100, 2, 1800, 39),
    "narrow": (16000, 1, 4000, 45),
    "clicks": (8000, 5, 300, 55),
    "plain-sensors": (15900, 3, 500, 45),
}


def source_of(name):
    _, channels, length, _ = RECORDINGS[name]
    if name == "plain-sensors":
        return single(version_1.signs("a flat spectrum", 1504)[: channels * length])
    return chord(length, channels) * (name != "clicks" or np.arange(channels * length) % 700 < 10)


@pytest.mark.parametrize("name", RECORDINGS)
def test_a_stored_recording_decodes_here_and_as_documented(name):
    rate, channels, _, least_db = RECORDINGS[name]
    iq = recording(f"2-{name}")
    received, reception = receive(iq)
    assert snr_db(source_of(name), received) > least_db
    assert reception.formats == [(0, StreamFormat(rate, channels, "PCM_24"))]
    documented, headers = reference.decode(iq)
    assert snr_db(source_of(name), documented) > least_db
    assert (headers[1]["shape"] == 0) == ("plain" in name)
    assert any(each.get("has_digits") for each in headers) == ("hybrid" in name)
    assert any(each.get("is_in_time") for each in headers) or "clicks" not in name


@pytest.mark.parametrize("code_rate", [None, 1 / 2, 3 / 4, 7 / 8])
@pytest.mark.parametrize("mode", ["adaptive", "hybrid"])
@pytest.mark.parametrize(
    ("rate", "channels", "symbol_rate", "length"),
    [
        (48000, 1, 60e3, 2500),
        (44100, 2, 60e3, 2000),
        (8000, 5, 9600.5, 2500),
        (48000, 1, 2400, 30_000),
        (15900, 3, 60e3, 1000),
        (100, 40, 60e3, 9),
        (20, 1, 60e3, 5),
    ],
)
def test_the_transmitter_sends_the_documented_frame(
    mode, code_rate, rate, channels, symbol_rate, length
):
    sent = chord(length, channels)
    iq = transmit(sent, rate, channels, mode=mode, symbol_rate=symbol_rate, code_rate=code_rate)
    documented, headers = reference.decode(iq)
    assert snr_db(receive(iq, symbol_rate=symbol_rate)[0], documented) > 45
    assert snr_db(sent, documented) > 10
    assert [each["counter"] for each in headers] == list(range(len(headers)))
    assert headers[0]["digits"] * 10.0 ** (headers[0]["exponent"] - 5) == pytest.approx(symbol_rate)


def header(**fields):
    return version_1.header(reference.FIELDS, **fields)


def any_size(bits):
    return st.integers(0, bits).flatmap(lambda width: st.integers(0, 2**width - 1))


@settings(max_examples=300)
@given(
    st.fixed_dictionaries(
        {name: any_size(width) for name, (width, _) in list(reference.FIELDS.items())[2:]}
    )
)
def test_any_header_is_refused_or_within_the_documented_bounds(fields):
    verdict, read = modem.Header.unpack(list(header(**fields)))
    if verdict == "good":
        blocks = reference.Blocks(fields)
        assert blocks.mean * blocks.count <= 60_000
        assert blocks.mean * blocks.count * blocks.lanes <= 2**18
        assert fields["count"] <= blocks.count * blocks.longer
        assert bytes(read.pack()) == header(**fields)


def forged(*headers):
    frames = [version_1.assemble(header(**each), white(1024, "complex")) for each in headers]
    return version_1.modulate(frames)


LARGEST = {"channels": 1023, "sample_rate": 12000}


@pytest.mark.parametrize(
    "fields",
    [
        {"sample_rate": 2**28 - 1},
        {**LARGEST, "sample_rate": 12100},
        {"digits": 0},
        {"channels": 0},
        {"sample_rate": 0},
        {"end": 1, "count": 1025},
    ],
    ids=str,
)
def test_an_impossible_header_gives_nothing(fields):
    assert len(receive(forged(fields, fields))[0]) == 0


def test_a_counter_cannot_ask_for_a_huge_silence():
    jumps = forged(*({**LARGEST, "counter": counter} for counter in (0, 400, 800)))
    assert len(receive(jumps)[0]) <= 3 * 2**18
    after_a_wait = np.r_[np.zeros(30 * FRAME, np.complex64), forged({**LARGEST, "counter": 29})]
    assert 0 < len(receive(after_a_wait)[0]) <= 2**18


@pytest.mark.parametrize("gain", [1, 492, 1023])
def test_a_payload_of_noise_is_finite_and_no_louder_than_its_header(gain):
    received, _ = receive(forged(*({"counter": i, "shape": i, "gain": gain} for i in range(8))))
    assert len(received) == 7 * 1024
    assert np.sum(received.astype(float) ** 2) <= 1.3 * 1024 * 2 ** ((gain - 492) / 2)


def frame_with_one_level(shape, counter):
    """At rate 1/2, with as much of its side information as the frame holds."""
    bits = [0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0]  # no digits or trim, and one tile of level 0
    bits += [0] * (reference.SIDE_SIZES[3][shape] - len(bits))
    remainder = reference.crc_10(bits)
    bits += [remainder >> i & 1 for i in reversed(range(10))]
    values = np.r_[version_1.convolved(bits), white(1024)][:1024]
    signs = version_1.signs("values", 1024)
    message = (fft.dct(values * signs[::-1], 4, norm="ortho") * signs / np.sqrt(2)).view(complex)
    words = dft.Code(128, 64, "complex", "spread").encode(message.reshape(64, 8).T)
    said = version_1.header(reference.FIELDS_3, shape=shape, counter=counter)
    return version_1.assemble(said, words.T.ravel())


@pytest.mark.parametrize(("shape", "fits"), [(14, True), (15, False)])
def test_side_information_longer_than_its_frame_is_not_read(shape, fits):
    frames = [frame_with_one_level(shape, counter) for counter in range(3)]
    received, reception = receive(version_1.modulate(frames))
    assert len(received) == 2 * 1024 and received.any() == fits
    assert reception.doubtful_frames == (0 if fits else 3)
