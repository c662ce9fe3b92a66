"""From samples to symbols, without a flowgraph."""

import frame_reference as reference
import numpy as np
import pytest
from gnuradio.dftcodes._native import modem
from helpers import single, snr_db, white
from hypothesis import given, settings
from hypothesis import strategies as st
from link_helpers import FRAME, receive, transmit
from scipy import signal

SENT = reference.analog_frames(white(6000))
IQ = reference.modulate(SENT)


def frames_in(iq):
    synchronizer = modem.Synchronizer()
    return [*synchronizer.push(single(iq)), *synchronizer.finish()]


def turned(iq, hertz):
    return iq * np.exp(2j * np.pi * hertz / 240e3 * np.arange(len(iq)))


@pytest.mark.parametrize(
    ("delay", "hertz", "ppm"), [(0, 0, 0), (0.4, 77, 0), (7.75, -71e3, 100), (3.2, 36e3, -200)]
)
def test_symbols_timing_and_clock_are_found(delay, hertz, ppm):
    fine = signal.resample_poly(np.pad(IQ, 64), 64, 1, window=("kaiser", 10))
    instants = 64 * (64 + (np.arange(len(IQ)) - delay) / (1 + ppm * 1e-6))
    frames = frames_in(turned(np.interp(instants, np.arange(len(fine)), fine), hertz))
    assert [frame.header.counter for frame in frames] == list(range(6))
    for i, frame in enumerate(frames):
        assert snr_db(SENT[i], frame.symbols) > 55
        assert frame.start == pytest.approx(delay / 4 + (8 + 1280 * i) * (1 + ppm * 1e-6), abs=0.01)
        assert 1e6 * (frame.clock - 1) == pytest.approx(ppm, abs=5)


def test_a_frame_is_out_within_44_ms_of_its_first_sample():
    synchronizer, delays = modem.Synchronizer(), []
    for end in range(24, len(IQ), 24):
        for frame in synchronizer.push(IQ[end - 24 : end]):
            # The transmitter collects a frame's samples for as long as it then takes to send them.
            delays.append((end + FRAME * (1 - frame.header.counter)) / 240e3)
    assert len(delays) == 6
    assert max(delays) < 0.044


def test_its_states():
    synchronizer, states = modem.Synchronizer(), []
    noise = single(0.01 * white(10 * FRAME, "complex"))
    for piece in noise, IQ[: 3 * FRAME + 200], noise[: 2 * FRAME], noise, IQ:
        synchronizer.push(piece)
        states.append(synchronizer.state)
    assert states == ["searching", "locked", "coasting", "searching", "searching"]


@pytest.mark.parametrize("aliases", [-2, -1, 1, 2])
def test_a_carrier_that_fits_only_the_scattered_symbols_is_not_kept(aliases):
    jumped = np.r_[IQ[: 3 * FRAME], turned(IQ[3 * FRAME :], aliases * 60e3 * 208 / 1232)]
    frames = frames_in(jumped)
    assert len(frames) == 6
    assert all(snr_db(SENT[i], frames[i].symbols) > 30 for i in (3, 4, 5))


def values(kind, count):
    noise = single(white(count, "complex", count))
    return {
        "bits": np.random.default_rng(count).bytes(8 * count),
        "zeros": 0 * noise,
        "constant": 0 * noise + 3e29,
        "tiny": 1e-42 * noise,
        "huge": 1e29 * noise,
        "noise": noise,
        "signal": IQ[count:],
        "loud signal": 1e25 * IQ[: 3 * count],
    }[kind]


KINDS = ["bits", "zeros", "constant", "tiny", "huge", "noise", "signal", "loud signal"]


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.sampled_from(KINDS), st.integers(0, 9000)), max_size=6),
    st.sampled_from([240e3, 239.9e3, 1e6]),
)
def test_any_input_gives_finite_output_and_the_next_transmission(pieces, rate):
    junk = [np.frombuffer(values(*piece), np.complex64) for piece in pieces]
    sent = single(white(1500, seed=7))
    iq = transmit(sent, radio_rate=rate)
    received, _ = receive(np.concatenate([*junk, 0 * iq, iq]), radio_rate=rate)
    assert np.isfinite(received).all()
    assert snr_db(sent, received[-1500:]) > 35
