"""What impulse repair gains and what it spares, on signals made in plain NumPy."""

import numpy as np
import pytest
from gnuradio import dftcodes as dft
from helpers import snr_db, white
from link_helpers import speech
from scipy import signal

COUNT, FAST = 1 << 16, 8
TIMES = np.arange(COUNT)
FRONT_ENDS = {
    "sharp": (signal.firwin(241, 0.75 / FAST, window=("kaiser", 7)), 1),
    "recursive": signal.butter(5, 0.6 / FAST),
    "off centre": (signal.firwin(241, 0.5 / FAST) * np.exp(0.1j * np.arange(241)), 1),
}


def heard(fast, front_end="sharp"):
    return FAST * signal.lfilter(*FRONT_ENDS[front_end], fast)[::FAST]


def in_band(samples, low=0.06, high=0.08):
    frequencies = np.fft.fftfreq(COUNT)
    return np.fft.ifft(np.fft.fft(samples) * (frequencies > low) * (frequencies < high))


def station(level, low, high, seed):
    return level * in_band(white(COUNT, "complex", seed), low, high)


def band(front_end="sharp", neighbour=200):
    """A weak station beside a strong one, over the front end's noise."""
    floor = heard(white(FAST * COUNT, "complex", 1), front_end) / FAST**0.5
    weak, strong = station(8, 0.06, 0.08, 2), station(neighbour, 0.2, 0.24, 3)
    return floor + 0.02 * white(COUNT, "complex", 4) + weak + strong


def impulses(rate, front_end="sharp"):
    random = np.random.default_rng(5)
    sizes = 10 ** random.uniform(1, 2.3, FAST * COUNT) * np.exp(
        2j * np.pi * random.random(FAST * COUNT)
    )
    return heard(sizes * (random.random(FAST * COUNT) < rate / FAST), front_end)


def gain(clean, received, first=COUNT // 8):
    """In dB, by which the error in the weak station's band falls."""
    errors = [in_band(each - clean)[first:] for each in (received, dft.repair_impulses(received))]
    return 10 * np.log10(np.var(errors[0]) / np.var(errors[1]))


@pytest.mark.parametrize("front_end", FRONT_ENDS)
@pytest.mark.parametrize(("neighbour", "rate"), [(0, 0.002), (200, 0.002), (200, 0.01)])
def test_impulses_leave_a_weak_station(front_end, neighbour, rate):
    clean = band(front_end, neighbour)
    # With half the band stopped, an impulse under the neighbour is harder to tell from an edge.
    least = 10 if neighbour and front_end == "off centre" else 15
    assert gain(clean, clean + impulses(rate, front_end)) > least


def test_it_follows_a_retuned_front_end():
    clean, hits = (
        np.where(TIMES < COUNT // 2, make("recursive"), make("off centre"))
        for make in (band, lambda name: impulses(0.003, name))
    )
    assert gain(clean, clean + hits, first=COUNT * 5 // 8) > 13


def test_no_place_in_a_frame_is_blind():
    clean = band()
    places = np.arange(8000, COUNT - 1000, 1024 + 19)
    hits = heard(100.0 * np.isin(np.arange(FAST * COUNT), FAST * places + 3))
    left = dft.repair_impulses(clean + hits) - clean
    assert max(np.linalg.norm(left[place : place + 40]) for place in places) < 15


def test_bursts_longer_than_the_response():
    clean = band(neighbour=0)
    bursts = heard(12 * np.repeat(TIMES % 3001 < 24, FAST) * white(FAST * COUNT, "complex", 6))
    assert gain(clean, clean + bursts) > 12


def test_impulses_that_clipped_the_converter():
    clean = band()
    received = np.clip((clean + 10 * impulses(0.002)).view(float), -180, 180).view(complex)
    assert gain(clean, received) > 15


def test_impulses_far_over_the_floor_do_not_upset_the_fit():
    clean = band(neighbour=0)
    assert gain(clean, clean + 100 * impulses(0.002)) > 35


@pytest.mark.parametrize("size", [0.1, 1])
def test_clicks_leave_speech(size):
    clean, random = speech(), np.random.default_rng(7)
    clicks = size * (random.random(len(clean)) < 1e-3) * random.standard_normal(len(clean))
    assert snr_db(clean, dft.repair_impulses(clean + clicks)) > snr_db(clean, clean + clicks) + 10


def test_lost_samples_are_filled_in():
    clean, is_lost = speech(), np.random.default_rng(8).random(len(speech())) < 0.01
    repaired = dft.repair_impulses(np.where(is_lost, np.nan, clean), sensitivity=0)
    assert snr_db(clean, repaired) > 50
    assert np.array_equal(repaired[~is_lost], clean[~is_lost])


def keyed(levels, length):
    symbols = np.random.default_rng(9).choice(levels, COUNT // length + 1)
    return np.repeat(symbols, length)[:COUNT] * np.exp(0.5j * TIMES)


WANTED_IQ = {
    "full-band noise": lambda: white(COUNT, "complex", 10),
    "Morse": lambda: keyed([0, 1], 900),
    "fast keying": lambda: keyed([0, 1], 60),
    "phase keying": lambda: keyed([-1, 1], 250),
    "wide packets": lambda: (TIMES % 6007 < 400) * white(COUNT, "complex", 11),
    "narrow packets": lambda: (TIMES % 6007 < 900) * station(3, -0.2, -0.1, 12),
}


@pytest.mark.parametrize("level", [4, 40, 400])
@pytest.mark.parametrize("name", WANTED_IQ)
def test_clean_iq_is_spared(name, level):
    clean = band(neighbour=0) + level * WANTED_IQ[name]()
    assert np.var(dft.repair_impulses(clean) - clean) < 1e-5 * np.var(clean)


@pytest.mark.parametrize("decay", [100, 500])
@pytest.mark.parametrize("drum", ["snare", "bass", "wood block"])
@pytest.mark.parametrize("voice", [0, 1])
def test_speech_and_drums_are_spared(voice, drum, decay):
    since = TIMES % 4801
    sounds = {
        "snare": white(COUNT, "real", 13),
        "bass": np.cos(0.02 * since),
        "wood block": np.sin(0.4 * since),
    }
    clean = (
        voice * speech()[:COUNT]
        + 0.4 * np.exp(-since / decay) * sounds[drum]
        + 1e-4 * white(COUNT, "real", 14)
    )
    assert np.var(dft.repair_impulses(clean) - clean) < 10**-3.5 * np.var(clean)
