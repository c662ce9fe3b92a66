import numpy as np
import pytest
import reference
from gnuradio import dftcodes as dft
from helpers import snr_db, white
from numpy.testing import assert_allclose, assert_array_equal


def scattered(words, n, count, seed=0):
    """A rank for each position, from 0 to n - 1, and the mask of the first `count`."""
    ranks = np.random.default_rng(seed).random((words, n)).argsort(axis=1)
    return ranks, ranks < count


@pytest.mark.parametrize("stride", [1, 5])
@pytest.mark.parametrize(
    ("method", "erasure_method"),
    [("bayes", "regularized")]
    + [(m, e) for m in ("linear", "music") for e in ("regularized", "least-squares", "bert")],
)
def test_n_minus_k_erasures_are_repaired(method, erasure_method, stride, field):
    code, message = dft.Code(12, 7, field, stride=stride), white((50, 7), field)
    erased = scattered(50, 12, 5)[1]
    decoder = dft.Decoder(code, method, 0, erasure_method=erasure_method)
    result = decoder.decode(code.encode(message) + 9 * erased, erased)
    assert_allclose(result.message, message, atol=1e-7)
    assert result.reliable.all()


@pytest.mark.parametrize("errors", [1, 2, 3])
@pytest.mark.parametrize("method", sorted(set(dft.decoder_methods()) - {"linear", "genie"}))
def test_errors_and_erasures_share_the_checks(method, errors, field):
    code, message = dft.Code(17, 9, field, stride=3), white((30, 9), field)
    ranks, erased = scattered(30, 17, 8 - 2 * errors)
    received = np.where(erased, np.nan, code.encode(message) + (ranks >= 17 - errors) * (ranks - 9))
    result = dft.Decoder(code, method, 0).decode(received)
    assert_allclose(result.message, message, atol=1e-6)
    assert_array_equal(result.count, errors)


def test_least_squares_matches_numpy(field):
    code, received = dft.Code(16, 8, field), white((20, 16), field)
    erased = scattered(20, 16, 5)[1]
    result = dft.Decoder(code, "linear", erasure_method="least-squares").decode(received, erased)
    for word, mask, message in zip(received, erased, result.message, strict=True):
        expected = reference.least_squares(code.generator, word, np.flatnonzero(mask))
        assert_allclose(message, expected, atol=1e-9)


@pytest.mark.parametrize("method", ["linear", "music", "bayes"])
@pytest.mark.parametrize("burst", [16, 32, 50])
def test_the_default_does_not_blow_up_on_a_burst(method, burst):
    code, message = dft.Code(64, 32), white((100, 32))
    received = dft.ImpulsiveChannel(1e-3)(code.encode(message))
    received[:, 8 : 8 + burst] = np.nan
    result = dft.Decoder(code, method, 1e-3).decode(received)
    assert snr_db(message, result.message) > -10 * np.log10(burst / 64) - 0.5
    assert not result.reliable.any()


@pytest.mark.parametrize("method", ["linear", "bayes"])
def test_the_predicted_error_is_the_real_one(method, field):
    code = dft.Code(16, 8, field)
    sent = code.encode(white((4000, 8), field))
    received = dft.ImpulsiveChannel(1e-4)(sent)
    lost = [2, 3, 4, 9]
    received[:, lost] = np.nan
    result = dft.Decoder(code, method, 1e-4, impulse_rate=0).decode(received)
    real = np.mean(abs(code.encode(result.message) - sent) ** 2, axis=0)
    assert_allclose(result.predicted_error.mean(axis=0)[lost], real[lost], rtol=0.1)


def test_the_genie_is_the_linear_estimate_without_the_true_errors():
    code, message = dft.Code(17, 9), white((20_000, 9))
    sent = dft.ImpulsiveChannel(1e-3, 10, 0.04).transmit(code.encode(message))
    genie = dft.Decoder(code, "genie", 1e-3).decode(sent.received, sent.impulses)
    assert snr_db(message, genie.message) == pytest.approx(32.4, abs=0.2)
