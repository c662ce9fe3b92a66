"""The transmitter and receiver blocks, through the simulated radio."""

import numpy as np
import pytest
from gnuradio import dftcodes as dft
from helpers import single, snr_db, stream, white
from link_helpers import FRAME, impair, receive, speech, transmit
from numpy.testing import assert_allclose, assert_array_equal

EVERYTHING = {"clock_error": 40, "echo": -20, "dc_offset": 0.3, "adc_bits": 8}


@pytest.fixture(scope="module")
def voice():
    samples = speech()
    return samples, transmit(samples)


@pytest.fixture(scope="module")
def hiss():
    """Twenty full frames and a short one, all equally loud."""
    samples = single(white(20 * 1024 + 100))
    return samples, impair(transmit(samples))


def bad_frames(sent, received):
    assert len(received) == len(sent)
    frames = range(0, len(sent), 1024)
    return [i // 1024 for i in frames if snr_db(sent[i : i + 1024], received[i : i + 1024]) < 25]


@pytest.mark.parametrize(
    ("impairments", "least_db"),
    [
        ({}, 31),
        ({"burst_length": 64}, 31),
        ({"burst_length": 1, "burst_rate": 0.0025, "burst_power": 26}, 30.5),
        ({"burst_rate": 0.0005, "burst_power": 120}, 31),
        ({**EVERYTHING, "carrier_offset": 36600}, 30),
        ({**EVERYTHING, "carrier_offset": -36600, "clock_error": -40, "linewidth": 1}, 28),
    ],
    ids=str,
)
def test_speech_survives(voice, impairments, least_db):
    received, reception = receive(impair(voice[1], seed=5, **impairments))
    assert snr_db(voice[0], received) > least_db
    assert reception.carrier_offset == pytest.approx(
        impairments.get("carrier_offset", 1500), abs=20
    )


@pytest.mark.parametrize("snr", [35, 30, 20, 10, 5])
def test_without_bursts_the_output_follows_the_ideal(voice, snr):
    received, reception = receive(impair(voice[1], snr=snr, burst_rate=0))
    ideal = 10 * np.log10(1 + 2 * 10 ** (snr / 10))
    assert snr_db(voice[0], received) == pytest.approx(ideal - 0.3, abs=0.4)
    assert reception.snr_db == pytest.approx(snr, abs=0.6)


def test_the_simulated_snr_is_es_over_n0():
    iq = transmit(single(white(10_000)))
    noise = impair(0 * iq, snr=20, burst_rate=0)
    energy_of_a_symbol = 4 * np.mean(abs(iq[: 9 * FRAME]) ** 2)
    assert energy_of_a_symbol / np.mean(abs(noise) ** 2) == pytest.approx(100, rel=0.03)


@pytest.mark.parametrize(
    ("modulation", "bits", "quantizer_db"),
    [("16qam", 8, 40.6), ("qpsk", 4, 19.4), ("16qam", 2, 9.3)],
)
def test_the_quantized_mode_sheds_its_bit_errors(modulation, bits, quantizer_db):
    sent = single(white(8000))
    iq = transmit(sent, mode="quantized", modulation=modulation, bits=bits)
    assert snr_db(sent, receive(impair(iq))[0]) > quantizer_db + 0.5


@pytest.mark.parametrize("length", [0, 1, 5, 1023, 1024, 1025])
def test_any_length_comes_back_exactly(length):
    sent = single(white(length))
    received, reception = receive(transmit(sent))
    assert_allclose(received, sent, atol=2e-3)
    assert reception.ended
    assert reception.doubtful_frames == 0


@pytest.mark.parametrize("level", [0, 1e-30, 1e30])
def test_any_level_comes_back(level):
    sent = single(level * white(1500))
    assert_allclose(receive(impair(transmit(sent)))[0], sent, atol=0.2 * level)


@pytest.mark.parametrize("gain", [1e-12, 1e9])
def test_the_radios_gain_does_not_matter(hiss, gain):
    assert bad_frames(hiss[0], receive(gain * hiss[1])[0]) == []


def test_nan_and_infinity_stay_where_they_are(hiss):
    sent, iq = hiss[0].copy(), hiss[1].copy()
    iq[[9000, 9001, 30000]] = np.nan, np.inf, 1e38
    assert bad_frames(sent, receive(iq)[0]) == []
    sent[[5, 2000]] = np.nan, np.inf
    assert_allclose(receive(transmit(sent))[0], np.nan_to_num(sent, posinf=0), atol=2e-3)


def test_peaks_stay_inside_a_converters_range():
    iq = transmit(np.tile(single(np.r_[1, np.zeros(1023)]), 8), radio_rate=1e6, offset=240e3)
    assert abs(iq.view(np.float32)).max() < 0.99


@pytest.mark.parametrize("chunk", [97, 5000])
def test_the_output_does_not_depend_on_how_the_stream_is_cut(hiss, chunk):
    iq = np.delete(hiss[1], np.s_[22000:24500])[: 9 * FRAME]
    [(received, _)] = stream(dft.receiver(), [iq], [np.float32], chunk=chunk)
    assert_array_equal(received, receive(iq)[0])
    [(sent, _)] = stream(dft.transmitter(), [hiss[0]], [np.complex64], chunk=chunk)
    assert_array_equal(sent, transmit(hiss[0]))


def test_nor_does_it_at_a_radios_rate():
    x, tuning = single(white(1500)), {"radio_rate": 2.048e6, "offset": -3e5}
    [(iq, _)] = stream(dft.transmitter(**tuning), [x], [np.complex64], chunk=97)
    assert_array_equal(iq, transmit(x, **tuning))
    [(received, _)] = stream(dft.receiver(**tuning), [iq], [np.float32], chunk=97)
    assert_array_equal(received, receive(iq, **tuning)[0])


@pytest.mark.parametrize("size", [3, 700, FRAME, 17_000])
@pytest.mark.parametrize("mishap", ["overflow", "dropout", "repeat"])
def test_after_a_mishap_the_link_is_back_at_once_and_keeps_its_time(hiss, mishap, size):
    iq, first = hiss[1], 6 * FRAME + 3000
    middle = {"overflow": [], "dropout": np.zeros(size), "repeat": iq[first - size : first + size]}
    damaged = np.concatenate([iq[:first], middle[mishap], iq[first + size :]]).astype(np.complex64)
    [(received, tags)] = stream(dft.receiver(), [damaged], [np.float32])
    touched = range(6, 7 if mishap == "repeat" else (first + size) // FRAME + 1)
    assert set(bad_frames(hiss[0], received)) <= set(touched)
    flagged = {offset // 1024 for offset, key, _ in tags if key == "unreliable"}
    worst = [
        i for i in touched if snr_db(*(x[i * 1024 :][:1024] for x in (hiss[0], received))) < 15
    ]
    assert set(worst) <= flagged <= set(touched)


def test_a_receiver_joins_mid_stream_on_a_channel_boundary():
    sent = single(white((4000, 3)))
    received, reception = receive(impair(transmit(sent.ravel(), 8000, 3))[4 * FRAME - 2000 :])
    assert reception.joined_late
    assert snr_db(sent[-(-4 * 1024 // 3) :], received.reshape(-1, 3)) > 30


def test_a_frame_whose_preamble_is_lost_is_still_received(hiss):
    iq = hiss[1].copy()
    iq[:260] = iq[FRAME : FRAME + 260] = 0
    assert bad_frames(hiss[0], receive(iq)[0]) == []


def test_a_second_transmission_follows_the_first():
    first, second = single(white(1500)), single(white(2500, seed=1))
    iq = np.concatenate([transmit(first), transmit(second, mode="quantized"), transmit(first)])
    assert_allclose(receive(iq)[0], np.concatenate([first, second, first]), atol=0.1)


@pytest.mark.parametrize("pause", [0, 60_000])
@pytest.mark.parametrize("first_ends", [True, False], ids=["ended", "cut off"])
@pytest.mark.parametrize("seed", [0, 1], ids=["the same", "another"])
def test_a_transmission_without_its_first_frame_is_no_repeat(pause, first_ends, seed):
    first, second = single(white(8000)), single(white(8000, seed=seed))
    before = transmit(first)[: None if first_ends else 6 * FRAME + 100]
    iq = np.concatenate([before, np.zeros(pause, np.complex64), transmit(second)[3000:]])
    received, _ = receive(impair(iq, burst_rate=0))
    kept = 8000 if first_ends else 6 * 1024
    assert snr_db(first[:kept], received[:kept]) > 30
    assert snr_db(second[1024:], received[-(8000 - 1024) :]) > 30
    assert len(received) >= kept + 8000 - 1024


@pytest.mark.parametrize("kind", ["noise", "bursts", "tone", "zeros"])
def test_what_is_not_our_signal_yields_no_frames(kind):
    count = 20 * FRAME
    iq = {
        "noise": white(count, "complex"),
        "bursts": dft.ImpulsiveChannel(0, 1, 0.05, 16)(np.zeros(count, complex)),
        "tone": np.exp(0.1j * np.arange(count)),
        "zeros": np.zeros(count, complex),
    }[kind]
    received, reception = receive(single(iq))
    assert len(received) == reception.frames == 0


@pytest.mark.parametrize(
    ("rate", "offset"), [(250e3, 0), (1e6, 240e3), (2.048e6, -3e5), (8e6, 1e6)]
)
def test_other_radio_rates_and_offsets(rate, offset):
    sent = single(white(3000))
    iq = transmit(sent, radio_rate=rate, offset=offset)
    spectrum, frequencies = abs(np.fft.fft(iq)) ** 2, np.fft.fftfreq(len(iq), 1 / rate)
    assert spectrum[abs(frequencies - offset) > 45e3].sum() < 1e-4 * spectrum.sum()
    assert snr_db(sent, receive(iq + np.float32(0.2), radio_rate=rate, offset=offset)[0]) > 45


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mode": "digital"}, "'analog' or 'quantized'"),
        ({"mode": "quantized", "bits": 6}, "2, 4 or 8"),
        ({"channels": 1024}, "channels"),
        ({"sample_rate": 0}, "sample rate"),
        ({"radio_rate": 80e3}, "radio's rate"),
        ({"offset": 1e6}, "offset"),
        ({"symbol_rate": np.nan}, "symbol rate"),
    ],
)
def test_bad_transmitters_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        dft.transmitter(**options)
