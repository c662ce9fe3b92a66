"""`transmit` and `receive`, against the blocks."""

import threading

import numpy as np
import pytest
from gnuradio import dftcodes as dft
from gnuradio.dftcodes.link import arrays
from helpers import assert_releases_the_gil, single, snr_db, white
from link_helpers import chord, impair, receive, transmit
from numpy.testing import assert_array_equal


@pytest.mark.parametrize("mode", ["analog", "quantized", "adaptive", "hybrid"])
def test_the_functions_give_what_the_blocks_do(mode):
    sent = chord(3000, 2)
    iq = dft.transmit(sent.reshape(-1, 2), 22050, mode=mode)
    assert_array_equal(iq, transmit(sent, 22050, 2, mode=mode))
    iq = impair(iq)
    heard, (samples, reception) = dft.receive(iq), receive(iq)
    assert_array_equal(heard.samples, samples.reshape(-1, 2))
    assert vars(heard.reception) == vars(reception)
    assert (heard.sample_rate, heard.frames) == (22050, reception.frames)


@pytest.mark.parametrize(
    "sent",
    [
        white(3000),
        np.asfortranarray(white((1000, 3))),
        white(6000)[::2],
        white(1500, "complex"),
        (1000 * white(500)).astype(np.int16),
    ],
    ids=["mono", "by column", "strided", "complex", "integers"],
)
def test_any_array_comes_back_in_its_shape(sent):
    heard = dft.receive(dft.transmit(sent)).samples
    assert heard.shape == sent.shape and snr_db(single(sent), heard) > 40


def test_without_a_signal_there_are_no_samples():
    for iq in ([], white(50_000, "complex")):
        heard = dft.receive(iq)
        assert (len(heard.samples), heard.sample_rate, heard.frames) == (0, None, 0)


def test_a_later_transmission_follows_unless_its_format_differs():
    first, second = white(1500), white(700, seed=1)
    both = np.r_[dft.transmit(first), dft.transmit(second)]
    assert snr_db(np.r_[first, second], dft.receive(both).samples) > 40
    with pytest.warns(UserWarning, match="another format"):
        heard = dft.receive(np.r_[dft.transmit(first), dft.transmit(second, 8000)])
    assert snr_db(first, heard.samples) > 40


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (lambda: dft.transmit(np.ones((2, 2, 2))), "shape"),
        (lambda: dft.transmit(np.ones((9, 2), complex)), "as they are complex"),
        (lambda: dft.transmit(np.ones((2, 48000))), "channels"),
        (lambda: dft.transmit([1], 0), "sample rate"),
        (lambda: dft.transmit([1], mode="digital"), "mode"),
        (lambda: dft.receive(np.ones((9, 2), complex)), "one dimension"),
    ],
)
def test_bad_input_is_refused_with_its_cause(use, cause):
    with pytest.raises(ValueError, match=cause):
        use()


@pytest.mark.parametrize("name", ["modulate", "demodulate", "transmit", "receive"])
def test_the_work_is_done_without_the_gil(name, monkeypatch):
    # NumPy lets go of it too, so the native call is tried alone.
    calls, native, x = [], getattr(arrays, f"{name}_array"), white(5000)
    given = {"demodulate": dft.modulate(x), "receive": dft.transmit(x)}.get(name, x)
    monkeypatch.setattr(arrays, f"{name}_array", lambda *a: calls.append(a) or native(*a))
    getattr(dft, name)(given)
    assert_releases_the_gil(lambda: native(*calls[0]))


def test_threads_share_nothing():
    sent = [single(white(20_000, seed=seed)) for seed in range(4)]
    heard = [None] * 4

    def cross(index):
        heard[index] = dft.receive(dft.transmit(sent[index], mode="adaptive")).samples

    threads = [threading.Thread(target=cross, args=[index]) for index in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    for one, got in zip(sent, heard, strict=True):
        assert_array_equal(got, dft.receive(dft.transmit(one, mode="adaptive")).samples)
