"""How good the adaptive and hybrid modes sound, on channels made in plain NumPy."""

import numpy as np
import pytest
from channels import air
from helpers import single, snr_db
from link_helpers import receive, speech, transmit

TIMES = np.arange(24_000)
RANDOM = np.random.default_rng(1)
SOURCES = {
    "white noise": 0.2 * RANDOM.standard_normal(len(TIMES)),
    "a tone": 0.5 * np.sin(0.13 * TIMES),
    "a step": 0.5 * (TIMES > 7000),
    "a square wave": 0.5 * np.sign(np.sin(0.01 * TIMES)),
    "rare clicks": 0.8 * (TIMES % 3001 == 500),
    "dense clicks": 0.8 * (TIMES % 200 == 0),
}


def quality(source, mode, channel, stream=(), **options):
    sent = single(source)
    return snr_db(sent, receive(air(transmit(sent, *stream, mode=mode, **options), **channel))[0])


@pytest.mark.parametrize(
    ("mode", "design_snr", "snr", "least"),
    [
        ("adaptive", 25, 30, 44),
        ("adaptive", 25, 10, 24),
        ("adaptive", 25, 0, 13),
        ("hybrid", 30, 30, 52),
        ("hybrid", 20, 20, 43),
        ("hybrid", 30, 10, 12),
    ],
)
def test_speech(mode, design_snr, snr, least):
    assert quality(speech(), mode, {"snr": snr, "bursts": 0.02}, design_snr=design_snr) > least


@pytest.mark.parametrize("snr", [5, 35])
@pytest.mark.parametrize("name", SOURCES)
def test_adapting_costs_under_1_db(name, snr):
    analog, adaptive = (
        quality(SOURCES[name], mode, {"snr": snr, "bursts": 0.02})
        for mode in ("analog", "adaptive")
    )
    assert adaptive > analog - 1


def test_the_lead_lasts_under_fading():
    analog, adaptive = (quality(speech(), mode, {"doppler": 20}) for mode in ("analog", "adaptive"))
    assert adaptive > analog + 10


def test_spare_room_is_spent_on_quality():
    """Six times the energy for each sample is 7.8 dB."""
    slow, fast = (
        quality(SOURCES["white noise"][:8000], "adaptive", {}, (rate,)) for rate in (8000, 48000)
    )
    assert slow - fast == pytest.approx(7.8, abs=0.5)


def test_what_two_channels_share_is_sent_once():
    """Twice what the link holds, which would leave 3 dB if half were dropped."""
    stereo = np.outer(SOURCES["white noise"], [1, -1]).ravel()
    assert quality(stereo, "adaptive", {}, (40000, 2)) > 30
