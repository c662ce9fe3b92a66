"""Paths that fade apart: the link on channels made in plain NumPy, and the simulated ones."""

import numpy as np
import pytest
from channels import air, watterson
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from helpers import run_to_end, single, snr_db, white
from link_helpers import FRAME, impair, receive, transmit
from live import running, wait_until
from scipy import signal

SENT = single(white(40 * 1024))
TWO = {"paths": [(0, 0), (0, 2.3)], "doppler": 40}
URBAN = [(-3, 0), (0, 0.2), (-2, 0.5), (-6, 1.6), (-8, 2.3), (-10, 5)]
HILLY = [(0, 0), (-2, 0.2), (-4, 0.4), (-7, 0.6), (-6, 15), (-12, 17.2)]
# At 60,000 symbols a second, with the delays and the Doppler of the rate named.
CHANNELS = {
    "urban": ({"paths": [(db, 0.06 * us) for db, us in URBAN], "doppler": 40}, 26),
    "hilly": ({"paths": [(db, 0.06 * us) for db, us in HILLY], "doppler": 40}, 25),
    "a fading echo": ({"paths": [(0, 0), (-8, 2.3)], "doppler": 40}, 25),
    "two equal paths": (TWO, 25),
    "with bursts": (TWO | {"bursts": 0.02}, 24),
    "at 45 dB": (TWO | {"snr": 45}, 30),
    "with a carrier and a clock error": (TWO | {"tones": [(0, 9e3)], "ppm": 80}, 24),
    "the strongest is 10 symbols late": ({"paths": [(-6, 0), (0, 9.8)], "doppler": 40}, 25),
    "urban at 1 MBd": ({"paths": URBAN, "doppler": 20}, 22),
    "hf-poor at 2 kBd": ({"paths": [(0, 0), (0, 4)], "doppler": 30, "fading": watterson}, 25),
    "hf-disturbed at 15 dB": (
        {"paths": [(0, 0), (0, 8)], "doppler": 60, "fading": watterson, "snr": 15},
        13,
    ),
}


@pytest.fixture(scope="module")
def iq():
    return transmit(SENT)


@pytest.mark.parametrize("seed", [11, 12])
@pytest.mark.parametrize("name", CHANNELS)
def test_paths_that_fade_apart_are_undone(iq, name, seed):
    channel, least_db = CHANNELS[name]
    received = receive(air(iq, seed, **channel))[0]
    assert snr_db(SENT[1024:], received[1024:]) > least_db  # a first frame is as a lone packet


@pytest.mark.parametrize("seed", [11, 12])
def test_fading_at_200_hz_spoils_few_frames_and_flags_them(iq, seed):
    received, heard = receive(air(iq, seed, **TWO | {"doppler": 200}))
    errors = np.mean((received - SENT).reshape(-1, 1024)[1:] ** 2, axis=1)
    is_spoilt = errors > 0.02
    assert is_spoilt.sum() <= min(heard.doubtful_frames, 2) and errors.max() < 0.3
    assert -10 * np.log10(np.mean(errors[~is_spoilt])) > 26


@pytest.mark.parametrize("delay", [-37, 6, 39])
def test_a_path_may_give_way_to_another(iq, delay):
    turn = np.clip(np.arange(len(iq)) / (8 * FRAME) - 1.5, 0, 1) * np.pi / 2
    heard = air(np.cos(turn) * iq + 1j * np.sin(turn) * np.roll(iq, delay))
    assert snr_db(SENT, receive(heard)[0]) > 28


def test_most_lone_packets_arrive():
    sent = SENT[:1000]
    iq = np.r_[transmit(sent), np.zeros(4 * FRAME)]
    heard = [receive(air(iq, seed, **TWO))[0] for seed in range(20)]
    assert sum(len(each) == len(sent) and snr_db(sent, each) > 20 for each in heard) >= 17


@pytest.mark.parametrize(
    "channel", [{"bursts": 0.02}, {"echo": (-15, 1.3)}, {"echo": (-8, 2.3)}], ids=str
)
def test_a_tiny_packet_s_tones_are_taken_neither_for_paths_nor_for_carriers(channel):
    for seed in range(24):
        sent = SENT[8 * seed : 8 * seed + 8]
        iq = np.r_[transmit(sent), np.zeros(FRAME)]
        assert snr_db(sent, receive(air(iq, seed, **channel))[0]) > 30


def test_a_preamble_in_a_fade_is_found():
    sent = SENT[:1000]
    iq = transmit(sent)
    gain = np.interp(np.arange(len(iq)), [300, 1500], [0.15, 1])
    assert snr_db(sent, receive(air(gain * iq))[0]) > 25


@pytest.mark.parametrize(
    ("channel", "least_db"), [({"echo": (-3, 1.6)}, 22), (TWO, 21)], ids=["steady", "fading"]
)
def test_the_bare_modem_equalizes_by_its_pilots_and_states_its_errors(channel, least_db):
    sent = white(40 * 1024, "complex")
    heard = dft.demodulate(air(dft.modulate(sent), 11, **channel))
    errors = abs(heard.values - sent) ** 2
    assert -10 * np.log10(np.median(np.nanmean(errors.reshape(40, -1), axis=1))) > least_db
    assert 10 * np.log10(np.nanmean(errors / heard.variances)) == pytest.approx(0, abs=1.5)


def test_an_echo_is_undone_among_zeros():
    sent = white(30 * 2048) * (np.random.default_rng(5).random(30 * 2048) < 0.01)
    heard = dft.demodulate(air(dft.modulate(sent), echo=(-8, 2.6)))
    assert 10 * np.log10(np.mean((heard.values - sent) ** 2 / heard.variances)) < 3


@pytest.mark.parametrize("mode", [{"mode": "quantized", "bits": 4}, {"mode": "adaptive"}], ids=str)
def test_the_other_modes_cross_them_too(mode):
    sent = SENT[:20_000]
    assert snr_db(sent, receive(air(transmit(sent, **mode), 11, **TWO))[0]) > 17


def test_every_instruction_set_equalizes_alike(instruction_set):
    sent = SENT[:4000]
    heard = air(transmit(sent), echo=(-3, 4.4), snr=40)
    assert snr_db(sent, receive(heard)[0]) > 39


def responses(profile, rate, count, length, **options):
    """To impulses `length` samples apart."""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    impulses = blocks.vector_source_c(signal.unit_impulse(length), True)
    channel = dft.multipath_channel_cc(profile, rate, **options)
    graph.connect(impulses, channel, blocks.head(gr.sizeof_gr_complex, count * length), sink)
    run_to_end(graph)
    return np.reshape(sink.data(), (count, length))


@pytest.mark.parametrize(("profile", "paths"), [("urban", URBAN), ("hilly", HILLY)])
def test_the_simulated_paths_have_their_delays_and_powers_and_fade_apart(profile, paths):
    decibels, microseconds = np.transpose(paths)
    taps = responses(profile, 10e6, 2000, 200, doppler=20e3)[
        :, 16 + np.rint(10 * microseconds).astype(int)
    ]
    powers = 10 ** (decibels / 10)
    assert np.mean(abs(taps) ** 2, axis=0) == pytest.approx(powers / powers.sum(), rel=0.2)
    assert abs(np.corrcoef(taps.T) - np.eye(6)).max() < 0.3


@pytest.mark.parametrize(
    ("profile", "delay", "spread"), [("hf-good", 1, 0.1), ("hf-poor", 4, 1), ("hf-disturbed", 8, 2)]
)
def test_the_shortwave_paths_have_their_delay_and_spread(profile, delay, spread):
    taps = responses(profile, 2000, int(8000 / spread), 50)[:, [16, 16 + delay]]
    power = np.mean(abs(taps) ** 2, axis=0)
    assert power == pytest.approx(0.5, rel=0.25)
    deviation = 40 / (2 * np.pi) * np.sqrt(np.mean(abs(np.diff(taps, axis=0)) ** 2, axis=0) / power)
    assert 2 * deviation == pytest.approx(spread, rel=0.15)


def test_the_simulated_radio_takes_a_profile(iq):
    heard = impair(iq, burst_rate=0, multipath="hilly")
    assert snr_db(impair(iq, burst_rate=0)[:100_000], heard[:100_000]) < 3
    assert snr_db(SENT, receive(heard)[0]) > 24


def test_the_profile_changes_while_a_flowgraph_runs():
    graph, probe = gr.top_block(), blocks.probe_signal_c()
    channel = dft.multipath_channel_cc("none", 8e3)
    graph.connect(blocks.vector_source_c([1], True), channel, probe)
    with running(graph):
        for profile in "hf-poor", "none", "urban", "none":
            channel.set_profile(profile, 8e3)
            wait_until(lambda profile=profile: (probe.level() == 1) == (profile == "none"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("rural", 1e5), "one of urban"),
        (("urban", 0), "sample rate"),
        (("urban", 1e5, -1), "Doppler"),
    ],
)
def test_a_bad_channel_is_refused_with_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        dft.multipath_channel_cc(*arguments)
