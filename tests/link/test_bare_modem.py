"""The modulator and demodulator blocks, and the same on arrays."""

import numpy as np
import pytest
from channels import air, gaussian
from gnuradio import dftcodes as dft
from helpers import single, snr_db, stream, tag, white
from link_helpers import FRAME, impair
from numpy.testing import assert_allclose, assert_array_equal

BLOCKS = {
    "real": (dft.modulator_fc, dft.demodulator_cf, np.float32, 2048),
    "complex": (dft.modulator_cc, dft.demodulator_cc, np.complex64, 1024),
}


def modulated(values, tags=(), chunk=None, **options):
    block = BLOCKS["complex" if np.iscomplexobj(values) else "real"][0](**options)
    return stream(block, [values], [np.complex64], tags, chunk)[0]


def demodulated(iq, field, chunk=None, **options):
    """The values, their variances, the offsets of each kind of tag, and the counts."""
    block, places = BLOCKS[field][1](**options), {}
    (values, tags), (variances, _) = stream(block, [iq], [BLOCKS[field][2], np.float32], (), chunk)
    for offset, key, _ in tags:
        places.setdefault(key, []).append(offset)
    return values, variances, places, block.reception()


def without_frames(iq, first, count):
    iq = iq.copy()
    iq[first * FRAME + 32 : (first + count) * FRAME + 32] = 0
    return iq


def decibels(ratio):
    return 10 * np.log10(ratio)


@pytest.mark.parametrize("length", [1, 1023, 1024, 2048, 2049, 7001])
def test_values_come_back_in_their_kind_and_number(field, length):
    sent = single(white(length, field))
    heard = dft.demodulate(dft.modulate(sent))
    assert (heard.values.dtype, heard.values.shape) == (sent.dtype, sent.shape)
    assert (heard.variances.dtype, heard.variances.shape) == (np.float32, sent.shape)
    assert snr_db(sent, heard.values) > 40 and heard.ended


@pytest.mark.parametrize("scale", [1e-15, 1, 1e15])
def test_values_come_back_at_their_own_scale(scale):
    sent = scale * (3 + white(6000))
    heard = dft.demodulate(air(dft.modulate(sent), snr=20))
    assert snr_db(sent, heard.values) == pytest.approx(20, abs=0.7)
    assert decibels(np.mean(heard.variances) / np.mean(sent**2)) == pytest.approx(-20, abs=1)


def test_silence_stays_silent_and_what_is_no_number_is_sent_as_zero():
    assert not dft.demodulate(air(dft.modulate(np.zeros(3000)))).values.any()
    sent = white(3000)
    sent[[5, 2500]] = np.nan, -np.inf
    assert snr_db(np.nan_to_num(sent, neginf=0), dft.demodulate(dft.modulate(sent)).values) > 40


@pytest.mark.parametrize("count", [1, 5, 40])
def test_a_few_large_values_are_taken_for_no_burst(field, count):
    sent = white(20_000, field)
    sent[np.random.default_rng(0).choice(len(sent), 10 * count)] *= 1000
    heard = dft.demodulate(air(dft.modulate(sent), snr=50))
    large = abs(sent) > 100
    assert snr_db(sent[large], heard.values[large]) > 40


@pytest.mark.parametrize("snr", [0, 10, 30])
def test_the_snr_is_the_channels(field, snr):
    sent = white(60_000, field)
    heard = dft.demodulate(air(dft.modulate(sent), snr=snr))
    assert snr_db(sent, heard.values) == pytest.approx(snr, abs=0.5)


CHANNELS = {
    "plain": {},
    "weak": {"snr": 3},
    "bursts": {"bursts": 0.02},
    "many bursts": {"bursts": 0.15},
    "fading": {"doppler": 30},
    "an echo": {"echo": (-8, 2.6)},
    "a carrier": {"tones": [(0, 11e3)]},
    "phase noise": {"linewidth": 10},
}


@pytest.mark.parametrize("channel", CHANNELS.values(), ids=CHANNELS)
def test_the_variances_are_those_of_the_errors(field, channel):
    sent = white(40 * BLOCKS[field][3], field)
    heard = dft.demodulate(air(dft.modulate(sent), **channel))
    kept = np.isfinite(heard.values)
    errors, variances = abs(heard.values - sent)[kept] ** 2, heard.variances[kept]
    assert kept.mean() > 0.97
    assert abs(decibels(errors.mean() / variances.mean())) < 1
    assert abs(decibels(np.mean(errors / variances))) < 1


@pytest.mark.parametrize("start", [700, 2222, 4000])
def test_a_burst_arrives_as_single_errors(field, start):
    sent = white(BLOCKS[field][3], field)
    iq = air(dft.modulate(sent), snr=40)
    iq[start : start + 16] += 1.5 * gaussian(16, np.random.default_rng(start))
    heard = dft.demodulate(iq)
    hit = np.flatnonzero(abs(heard.values - sent) > 0.5)
    assert len(hit) >= 3 and np.diff(hit).min() > 64
    assert heard.variances[hit].min() > 100 * np.median(heard.variances)


def test_a_lost_frame_is_nan_and_keeps_the_time(field):
    size = BLOCKS[field][3]
    sent = single(white(7 * size + 5, field))
    iq = without_frames(modulated(sent)[0], 2, 2)
    values, variances, tags, reception = demodulated(iq, field)
    lost = np.arange(len(sent)) // size // 2 == 1
    assert_array_equal(np.isnan(values), lost)
    assert_array_equal(np.isinf(variances), lost)
    assert snr_db(sent[~lost], values[~lost]) > 40
    assert reception.lost_frames == 2 and tags["unreliable"] == [2 * size, 3 * size]


@pytest.mark.parametrize(("first", "last"), [(0, 3), (2, 9), (2, 4)])
def test_an_array_keeps_its_length_when_its_ends_are_missing(field, first, last):
    size = BLOCKS[field][3]
    sent = white(5 * size + 100, field)
    heard = dft.demodulate(dft.modulate(sent)[first * FRAME : last * FRAME + 64])
    kept = np.isin(np.arange(len(sent)) // size, range(first, last))
    assert_array_equal(np.isfinite(heard.values), kept)
    assert_array_equal(np.isfinite(heard.variances), kept)
    assert snr_db(sent[kept], heard.values[kept]) > 40


@pytest.mark.parametrize("missed", [0, 1, 3])
def test_a_decoder_is_in_step_however_late_it_joins(field, missed):
    code, size = dft.Code(17, 9, field), BLOCKS[field][3]
    words = single(code.encode(white((700, 9), field))).ravel()
    iq = modulated(words)[0][missed * FRAME :]
    values, _, tags, _ = demodulated(iq, field, word_length=17)
    first = -(-missed * size // 17) * 17
    assert snr_db(words[first:], values) > 40
    assert tags["word_start"] == list(range(0, len(values), 17))


def test_the_blocks_give_what_the_functions_do_however_the_stream_is_cut(field):
    sent = single(white(5000, field))
    iq = modulated(sent, chunk=37)[0]
    assert_array_equal(iq, modulated(sent)[0])
    iq = impair(iq)
    values, variances, *_ = demodulated(iq, field, chunk=501)
    heard = dft.demodulate(iq)
    assert_array_equal(values, heard.values)
    assert_array_equal(variances, heard.variances)


def test_packets_go_out_as_bursts_and_each_starts_a_word(field):
    sent = single(white(3100, field))
    iq, tags = modulated(sent, [tag(0, "packet_len", 100), tag(100, "packet_len", 3000)])
    assert [key for _, key, _ in sorted(tags)] == ["tx_sob", "tx_eob"] * 2
    values, _, places, _ = demodulated(iq, field, word_length=50)
    assert snr_db(sent, values) > 40
    assert places["word_start"] == list(range(0, 3100, 50))


def test_rates_and_offset_are_those_of_the_link():
    sent, tuning = white(5000), {"symbol_rate": 10e3, "radio_rate": 250e3, "offset": 70e3}
    iq = dft.modulate(sent, padding=0.1, **tuning)
    spectrum = abs(np.fft.fft(iq)) ** 2
    inside = abs(np.fft.fftfreq(len(iq), 1 / 250e3) - 70e3) < 7e3
    assert spectrum[inside].sum() > 0.999 * spectrum.sum()
    assert_allclose(iq[:24_000], 0, atol=1e-6)
    assert snr_db(sent, dft.demodulate(iq, **tuning).values) > 35


def test_frames_for_another_receiver_are_named_and_give_nothing():
    values, *_, reception = demodulated(dft.transmit(white(3000)), "real")
    assert len(values) == 0 and "the link's own code" in reception.passed_over
    with pytest.raises(ValueError, match=r"use receive\(\)"):
        dft.demodulate(dft.transmit(white(3000)))
    with pytest.raises(ValueError, match=r"bare values.*use demodulate\(\)"):
        dft.receive(dft.modulate(white(3000)))


@pytest.mark.parametrize("snr", [40, 60])
@pytest.mark.parametrize("share", [0.001, 0.01])
def test_values_that_are_mostly_zero_keep_the_timing(share, snr):
    sent = white(60 * 2048) * (np.random.default_rng(5).random(60 * 2048) < share)
    heard = dft.demodulate(air(dft.modulate(sent), snr=snr, ppm=40))
    settled = slice(10 * 2048, None)
    errors = np.mean((heard.values - sent)[settled] ** 2)
    assert decibels(errors / np.mean(heard.variances[settled])) == pytest.approx(0, abs=1)
    assert heard.doubtful_frames == 0


def test_one_value_among_zeros_is_not_blanked_as_a_burst():
    sent = np.zeros((200, 2048))
    sent[range(200), np.random.default_rng(6).integers(2048, size=200)] = 1
    heard = dft.demodulate(air(dft.modulate(sent.ravel()), snr=40, ppm=10))
    assert_allclose(heard.values, sent.ravel(), atol=0.05)


def test_noise_alone_gives_no_values():
    heard = dft.demodulate(white(200_000, "complex"))
    assert len(heard.values) == len(heard.variances) == heard.frames == 0


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (lambda: dft.modulate(np.ones((4, 4))), "one dimension"),
        (lambda: dft.modulate([1e300]), "single precision"),
        (lambda: dft.modulate([1], radio_rate=48e3), "the radio's rate"),
        (lambda: dft.demodulate(np.ones(100)), "must be complex"),
        (lambda: dft.demodulator_cf(word_length=-3), "word_length"),
        (lambda: dft.modulator_fc(padding=-1), "padding"),
    ],
)
def test_bad_input_is_refused_with_its_cause(use, cause):
    with pytest.raises(ValueError, match=cause):
        use()
