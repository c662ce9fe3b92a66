"""The link on channels like real air, made in plain NumPy. A plain one gives 33 dB."""

import frame_reference as reference
import numpy as np
import pytest
from channels import air, gaussian
from gnuradio import dftcodes as dft
from helpers import single, snr_db, stream, white
from link_helpers import FRAME, impair, receive, transmit

SENT = single(white(40 * 1024 + 300))
EVERYTHING = {"doppler": 40, "echo": (-8, 3.3), "tones": [(0, 11e3)], "bursts": 0.02}


def swapped(iq):
    return iq.imag + 1j * iq.real


CHANNELS = {
    "plain": ({}, 32.7),
    "fading at 4 Hz": ({"doppler": 4}, 22),
    "fading at 20 Hz": ({"doppler": 20}, 26),
    "fading at 200 Hz": ({"doppler": 200}, 29),
    "a carrier": ({"tones": [(0, 11e3)]}, 32),
    "a carrier beside ours": ({"tones": [(0, 1520)]}, 32),
    "two strong carriers": ({"tones": [(20, 5e3), (3, -31e3)]}, 32),
    "a carrier under the signal": ({"tones": [(-22, 7e3)]}, 31),
    "a near echo": ({"echo": (-8, 0.5)}, 30),
    "a far echo": ({"echo": (-8, 3.7)}, 30.5),
    "the receiver's image": ({"image": -25}, 32.5),
    "the transmitter's image": ({"transmit_image": -25}, 32.5),
    "inverted": ({"after": np.conj}, 32.7),
    "swapped": ({"after": swapped}, 32.7),
    "phase noise": ({"linewidth": 10}, 29),
    "bursts on 15%": ({"bursts": 0.15}, 27),
    "0 dB": ({"snr": 0}, 4.3),
    "all at once": (EVERYTHING | {"ppm": 40, "bits": 8}, 24),
}


@pytest.fixture(scope="module")
def iq():
    return transmit(SENT)


@pytest.mark.parametrize("seed", [11, 12])
@pytest.mark.parametrize("name", CHANNELS)
def test_a_channel_is_undone(iq, name, seed):
    channel, least_db = CHANNELS[name]
    received, reception = receive(air(iq, seed, **channel))
    assert snr_db(SENT, received) > least_db
    assert reception.doubtful_frames <= (2 if least_db > 29 else 20)


@pytest.mark.parametrize(
    ("tuning", "channel"),
    [
        ({"radio_rate": 300e3}, {"carrier": 100e3}),
        ({"radio_rate": 1.024e6, "offset": 240e3}, {"carrier": -100e3}),
        ({"radio_rate": 1.024e6, "offset": 240e3}, {"after": swapped}),
        ({"radio_rate": 1.024e6, "offset": -50e3}, {"after": np.conj, "carrier": 90e3}),
        ({"radio_rate": 1.024e6, "offset": 240e3}, {"image": -15, "tones": [(25, 0)]}),
    ],
)
def test_a_wide_radio_finds_a_signal_far_off_or_mirrored(tuning, channel):
    sent = SENT[:6000]
    heard = air(transmit(sent, **tuning), rate=tuning["radio_rate"], **channel)
    assert snr_db(sent, receive(heard, **tuning)[0]) > 32.4


@pytest.mark.parametrize(
    ("options", "seeds", "least_db"),
    [
        ({"burst_rate": 0.15}, [11, 12, 23], 20),
        ({"doppler": 40, "echo": -8, "tone": 0, "clock_error": 40, "adc_bits": 8}, [1, 6], 10),
    ],
    ids=["dense bursts", "an echo in a long fade"],
)
def test_no_frame_of_a_long_run_is_ruined(options, seeds, least_db):
    sent = single(np.random.default_rng(0).standard_normal(130 * 1024) / 8)
    iq = transmit(sent)
    for seed in seeds:
        received = receive(impair(iq, seed, **options))[0]
        assert min(map(snr_db, sent.reshape(-1, 1024), received.reshape(-1, 1024))) > least_db


@pytest.mark.parametrize(
    ("options", "least_db"),
    [
        ({"burst_rate": 0.15, "burst_power": 30}, 23),
        ({"burst_rate": 0.15, "burst_power": 45}, 27),
        ({"burst_rate": 0, "doppler": 1000}, 28.8),
    ],
    ids=["bursts at 30 dB", "bursts at 45 dB", "fading at 1 kHz"],
)
def test_giant_bursts_and_the_fastest_fading(options, least_db):
    sent = single(np.random.default_rng(0).standard_normal(235 * 1024))
    assert snr_db(sent, receive(impair(transmit(sent), 0, **options))[0]) > least_db


def test_the_quantized_mode_weighs_its_faded_symbols():
    sent = SENT[:10_000]
    heard = air(transmit(sent, mode="quantized", bits=4), doppler=80, snr=22)
    assert snr_db(sent, receive(heard)[0]) > 19


@pytest.mark.parametrize("lost", [0, 3, 4])
@pytest.mark.parametrize("damage", ["zeros", "noise", "half"])
def test_a_frame_whose_header_alone_failed_is_heard(lost, damage):
    sent = SENT[:7000]
    frames, rng = reference.analog_frames(sent), np.random.default_rng(0)
    slots = reference.HEADER[: 100 if damage == "half" else None]
    frames[lost, slots] = gaussian(len(slots), rng) if damage == "noise" else 0
    [(received, tags)] = stream(dft.receiver(), [air(reference.modulate(frames))], [np.float32])
    assert len(received) == len(sent)
    # A guessed gain is its neighbour's, which on this source is within two steps of 4%.
    assert snr_db(*(x[1024 * lost :][:1024] for x in (sent, received))) > 20
    assert {offset // 1024 for offset, key, _ in tags if key == "unreliable"} <= {lost}


def test_a_weak_signal_keeps_its_changing_level():
    sent = single(SENT * np.repeat(10 ** (np.cumsum(white(41, seed=3)) / 3), 1024)[: len(SENT)])
    received = receive(air(transmit(sent), snr=0))[0]
    frames = range(0, len(sent), 1024)
    assert min(snr_db(sent[i : i + 1024], received[i : i + 1024]) for i in frames) > 1


def test_noise_after_a_transmission_that_was_cut_off_yields_no_frames(iq):
    cut = np.r_[iq[: 5 * FRAME + 40], np.zeros(30 * FRAME)]
    received, reception = receive(air(cut, snr=5, bursts=0.02))
    assert (len(received), reception.frames) == (5 * 1024, 5)


@pytest.mark.parametrize(
    ("options", "alike"),
    [
        ({"doppler": 80}, {"doppler": 80}),
        ({"echo": -8, "echo_delay": 4}, {"echo": (-8, 4)}),
        ({"tone": 0, "tone_offset": -7e3}, {"tones": [(0, -7e3)]}),
        ({"iq_image": -25, "swap_iq": True}, {"image": -25, "after": swapped}),
    ],
    ids=["fading", "echo", "tone", "image"],
)
def test_the_simulated_radio_makes_these_channels(iq, options, alike):
    simulated, plain = impair(iq, burst_rate=0, **options), impair(iq, burst_rate=0)
    independent = air(iq, **alike)
    assert snr_db(plain[:100_000], simulated[:100_000]) < 10
    assert np.var(simulated) == pytest.approx(np.var(independent), rel=0.15)
    results = [snr_db(SENT, receive(each)[0]) for each in (simulated, independent)]
    assert results[0] == pytest.approx(results[1], abs=1.5)


def test_the_simulated_echo_can_fade_on_its_own(iq):
    plain = impair(iq, burst_rate=0)
    echo = impair(iq, burst_rate=0, echo=-8, echo_doppler=200) - plain
    steady = impair(iq, burst_rate=0, echo=-8) - plain
    assert np.var(echo) == pytest.approx(10**-0.8 * np.var(plain), rel=0.2)
    assert abs(np.vdot(steady, echo)) < 0.2 * np.vdot(steady, steady).real


@pytest.mark.parametrize("length", [1, 2, 3, 5, 8])
def test_the_tones_that_a_click_makes_are_not_cancelled(length):
    sent, rng = np.zeros((20, 1024), np.float32), np.random.default_rng(length)
    for frame in sent:
        frame[rng.integers(1000) + np.arange(length)] = rng.standard_normal(length)
    iq = transmit(sent := sent.ravel())
    assert snr_db(sent, receive(iq)[0]) > 65
    assert snr_db(sent, receive(air(iq, tones=[(0, 9e3)]))[0]) > 31.5
