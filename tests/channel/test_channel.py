import numpy as np
import pytest
from gnuradio import dftcodes as dft
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats


def silence(count, field="real"):
    return np.zeros(count, complex if field == "complex" else float)


def test_noise_is_white_and_gaussian(instruction_set, field):
    noise = dft.ImpulsiveChannel(4.0, seed=1)(silence(200_000, field))
    assert np.mean(abs(noise) ** 2) == pytest.approx(4, rel=0.015)
    assert stats.kstest(noise.real / noise.real.std(), "norm").pvalue > 1e-3
    correlation = np.fft.ifft(abs(np.fft.fft(noise)) ** 2)
    assert abs(correlation[1:5000]).max() < 0.012 * correlation[0].real


@pytest.mark.parametrize("burst", [1, 16])
def test_impulses_cover_their_share_in_whole_bursts(burst, field):
    sent = dft.ImpulsiveChannel(0, 9, 0.1, burst, seed=2).transmit(silence(500_000, field))
    assert_array_equal(sent.received != 0, sent.impulses)
    assert sent.impulses.mean() == pytest.approx(0.1, rel=0.05)
    assert np.mean(abs(sent.received[sent.impulses]) ** 2) == pytest.approx(9, rel=0.03)
    edges = np.flatnonzero(np.diff(np.r_[0, sent.impulses, 0]))
    assert not np.any((edges[1:-2:2] - edges[:-2:2]) % burst)


def test_a_fixed_number_of_fixed_errors_falls_evenly(field):
    channel = dft.ImpulsiveChannel(0, 9, shape="fixed", errors_per_word=3, word_length=10)
    errors = channel(silence((20_000, 10), field))
    assert_array_equal((errors != 0).sum(axis=1), 3)
    assert_allclose(abs(errors[errors != 0]), 3, rtol=1e-12)
    assert_allclose((errors != 0).mean(axis=0), 0.3, atol=0.015)
    assert abs(errors.mean()) < 0.02


def test_erasures_are_nan_and_marked():
    sent = dft.ImpulsiveChannel(1, 1, 0.2, erasure_rate=0.1).transmit(silence(100_000))
    assert_array_equal(np.isnan(sent.received), sent.erased)
    assert sent.erased.mean() == pytest.approx(0.1, rel=0.05)


def test_the_seed_alone_decides_the_output():
    def channel(seed):
        return dft.ImpulsiveChannel(1, 9, 0.1, 5, seed, erasure_rate=0.01)

    whole, in_pieces = channel(7)(silence(5000)), channel(7)
    assert_array_equal(whole, np.concatenate([in_pieces(silence(n)) for n in (1, 0, 1500, 3499)]))
    assert not np.any(whole == channel(8)(silence(5000)))


def test_a_setter_acts_on_the_next_sample_and_a_bad_one_changes_nothing():
    channel = dft.ImpulsiveChannel(0, 1, 0)
    assert not channel(silence(1000)).any()
    channel.set_impulse_rate(1)
    with pytest.raises(ValueError, match="impulse_rate"):
        channel.set_impulse_rate(2)
    assert channel(silence(1000)).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"noise_variance": -1}, "noise_variance"),
        ({"impulse_variance": np.inf}, "impulse_variance"),
        ({"burst_length": 0}, "burst_length"),
        ({"shape": "square"}, "shape"),
        ({"errors_per_word": 2}, "word_length"),
        ({"errors_per_word": 6, "word_length": 5}, "errors_per_word"),
    ],
)
def test_bad_channels_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        dft.ImpulsiveChannel(**options)
