"""A decoder says when its stream is out of step or of another code, and at no other time."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from gnuradio import dftcodes as dft
from helpers import ROOT, SPEECH, single, stream, white
from numpy.testing import assert_array_equal

SHAPES = [(17, 9, "bch"), (64, 32, "bch"), (64, 32, "spread"), (256, 128, "spread")]


def received(code, words, rate=0.0, seed=0):
    sent = code.encode(white((words, code.k), code.field, seed))
    return dft.ImpulsiveChannel(1e-3, 10, rate, seed=seed + 1)(sent).ravel()


def cut(samples, code):
    return samples[: samples.size // code.n * code.n].reshape(-1, code.n)


@pytest.mark.parametrize("rate", [0, 0.04])
@pytest.mark.parametrize(("n", "k", "parity"), SHAPES)
def test_a_shift_is_named(n, k, parity, rate, field):
    code = dft.Code(n, k, field, parity)
    for shift in (1, n // 3, n - 1):
        decoder = dft.Decoder(code, "linear", 1e-3)
        result = decoder.decode(cut(received(code, 400, rate)[n - shift :], code))
        assert f"start at sample {shift} of" in decoder.problem()
        assert not result.reliable[300:].any()


@pytest.mark.parametrize("rate", [0, 0.04])
@pytest.mark.parametrize(
    "other",
    [(64, 32, "bch", 1), (64, 36, "spread", 1), (60, 32, "spread", 1), (64, 32, "spread", 3)],
)
def test_another_code_is_named(other, rate, field):
    code = dft.Code(64, 32, field, "spread")
    sender = dft.Code(*other[:2], field, *other[2:])
    decoder = dft.Decoder(code)
    result = decoder.decode(cut(received(sender, 200, rate), code))
    assert "not of this (64,32) code" in decoder.problem()
    assert not result.reliable[80:].any()


def slipping(code):
    """Out of step by one sample from word 700 to word 1300."""
    samples = received(code, 1600, 0.04)
    return cut(np.insert(np.delete(samples, 700 * code.n), 1300 * code.n - 1, 0.5), code)


def test_a_slip_is_flagged_until_it_is_mended(field):
    code = dft.Code(64, 32, field, "spread")
    reliable = dft.Decoder(code).decode(slipping(code)).reliable
    assert reliable[50:700].mean() > 0.95
    assert not reliable[1000:1300].any()
    assert reliable[1400:].mean() > 0.95


def test_flags_do_not_depend_on_calls_threads_or_pickling():
    code = dft.Code(64, 32, "complex", "spread")
    words, whole, parted = slipping(code), dft.Decoder(code, threads=2), dft.Decoder(code)
    flags = []
    for part in np.array_split(words, 123):
        parted = pickle.loads(pickle.dumps(parted))
        flags.append(parted.decode(part).reliable)
    assert_array_equal(np.concatenate(flags), whole.decode(words).reliable)
    assert parted.problem() == whole.problem() != ""


@pytest.mark.parametrize(("n", "k", "parity"), [(5, 1, "bch"), (7, 5, "bch"), *SHAPES[:3]])
def test_a_right_stream_raises_no_alarm(n, k, parity, field):
    code, time = dft.Code(n, k, field, parity), np.arange(300 * k)
    speech = 10 * soundfile.read(SPEECH)[0][3000 : 3000 + time.size]
    sources = [white(time.size, field), np.cos(0.3 * time), np.ones(time.size), 0 * time, speech]
    first = np.arange(n) == 0
    channels = [
        dft.ImpulsiveChannel(10),
        dft.ImpulsiveChannel(1e-3, 10, 0.3),
        dft.ImpulsiveChannel(1e-3, 10, 0.1, 6),
        dft.ImpulsiveChannel(1e-3, erasure_rate=0.1),
        dft.Quantizer(8, 0.1),
        lambda sent: sent + 3 * first * white(sent.shape, field, 5),
        lambda sent: sent + 5 * first,
        lambda sent: sent * ~first,
    ]
    for source in sources:
        for channel in channels:
            decoder = dft.Decoder(code, "linear", 1e-3)
            decoder.decode(channel(code.encode(source.reshape(-1, k))))
            assert decoder.problem() == ""


def test_a_new_run_of_the_block_forgets_the_problem():
    code = dft.Code(17, 9)
    block, samples = dft.decoder_ff(code), single(received(code, 200))
    stream(block, [samples[12:]], [np.float32])
    assert "start at sample 5 of" in block.problem()
    stream(block, [samples], [np.float32])
    assert block.problem() == ""


def test_the_block_warns_once():
    program = """
from gnuradio import dftcodes as dft
from helpers import single, stream, white
code = dft.Code(17, 9)
samples = single(code.encode(white((500, 9)))).ravel()
stream(dft.decoder_ff(code), [samples[12:]], [samples.dtype], chunk=100)
"""
    run = subprocess.run(
        [sys.executable, "-c", program],
        cwd=ROOT / "tests",
        capture_output=True,
        text=True,
        check=True,
    )
    assert (run.stdout + run.stderr).count("out of step") == 1


@pytest.mark.parametrize("statistics", [(), (1e-3, 10, 0.04)])
@pytest.mark.parametrize("code", [dft.Code(17, 9), dft.Code(64, 32, parity="spread")], ids=str)
def test_a_stream_of_white_noise_is_reported(code, statistics):
    decoder = dft.Decoder(code, "bayes", *statistics)
    noise = np.random.default_rng(0).standard_normal((2000, code.n))
    decoder.decode(noise[:500])
    assert decoder.problem() == ""
    decoder.decode(noise[500:])
    assert "hardly a word" in decoder.problem()
