"""Crowded channels, each sample's own noise, and small codes, against exact estimators."""

import numpy as np
import pytest
import reference
from gnuradio import dftcodes as dft
from helpers import single, snr_db, white
from numpy.testing import assert_allclose, assert_array_equal


@pytest.mark.parametrize(
    ("n", "field", "rate", "least_db"),
    [
        (128, "complex", 0.25, 29),
        (128, "complex", 0.3, 27),
        (256, "real", 0.25, 27.5),
        (1024, "real", 0.3, 25),
        (64, "real", 0.2, 22),
    ],
)
def test_a_crowded_channel_is_decoded(n, field, rate, least_db):
    code, message = dft.Code(n, n // 2, field, "spread"), white((10**6 // n, n // 2), field, 5)
    received = single(dft.ImpulsiveChannel(1e-3, 10, rate, seed=6)(code.encode(message)))
    given = dft.Decoder(code, "bayes", 1e-3, 10, rate).decode(received)
    assert snr_db(message, given.message) > least_db
    wrong = np.mean(abs(message - given.message) ** 2, axis=1) > 0.05
    assert given.reliable.mean() > 0.85 and wrong[given.reliable].mean() < 1e-3
    learnt = dft.Decoder(code).decode(received).message
    assert snr_db(message, learnt) > snr_db(message, given.message) - 1


@pytest.mark.parametrize(("n", "k"), [(96, 47), (105, 52), (106, 53), (120, 60)])
def test_without_noise_a_long_crowded_word_is_exact(n, k, field):
    code, message = dft.Code(n, k, field, "spread"), white((20, k), field)
    channel = dft.ImpulsiveChannel(0, 1, errors_per_word=n // 6, word_length=n, erasure_rate=0.03)
    result = dft.Decoder(code, "bayes", 0).decode(channel(code.encode(message)))
    assert_allclose(result.message, message, atol=1e-8)


def informed(generator, received, variances):
    """The linear estimate that knows every variance."""
    weighted = generator.conj().T / variances[:, None, :]
    normal = weighted @ generator + np.eye(generator.shape[1])
    return np.linalg.solve(normal, weighted @ received[..., None])[..., 0]


def faded(code, rate, words):
    rng, message = np.random.default_rng(1), white((words, code.k), code.field)
    scale = 1 / rng.exponential(size=(words, code.n))
    variances = 1e-3 * scale + 10 * (rng.random(scale.shape) < rate)
    received = code.encode(message) + np.sqrt(variances) * white(scale.shape, code.field, 2)
    return message, received, scale, informed(code.generator, received, variances)


@pytest.mark.parametrize("statistics", [(1e-3, 10, 0.04), ()], ids=["given", "learnt"])
@pytest.mark.parametrize(
    ("code", "loss_db"),
    [
        (dft.Code(128, 64, "complex", "spread"), 0.2),
        (dft.Code(64, 32, parity="spread"), 0.4),
        (dft.Code(17, 9), 1.2),
    ],
    ids=str,
)
def test_each_samples_own_noise_is_used(code, loss_db, statistics):
    message, received, scale, best = faded(code, 0.04, 40_000 // code.n)
    ours = dft.Decoder(code, "bayes", *statistics).decode(received, noise_scale=scale).message
    assert snr_db(message, ours) > snr_db(message, best) - loss_db


@pytest.mark.parametrize("code", [dft.Code(40, 20), dft.Code(200, 100, parity="spread")], ids=str)
def test_linear_weighs_the_samples_too(code):
    message, received, scale, best = faded(code, 0, 100)
    ours = dft.Decoder(code, "linear", 1e-3).decode(received, noise_scale=scale).message
    assert snr_db(message, ours) > snr_db(message, best) - 0.1


@pytest.mark.parametrize("code", [dft.Code(12, 6), dft.Code(64, 32, parity="spread")], ids=str)
def test_infinity_erases_zero_is_exact_and_a_common_scale_is_the_noises(code):
    message = white((50, code.k))
    clean, scale = code.encode(message), np.ones((50, code.n))
    received = dft.ImpulsiveChannel(1e-3, 10, 0.03)(clean)
    scale[:, 3] = np.inf

    def decoded(noise, words, **options):
        return dft.Decoder(code, "bayes", noise, 10, 0.03).decode(words, **options).message

    erased = decoded(1e-3, received, erased=np.isinf(scale))
    assert_array_equal(decoded(1e-3, received, noise_scale=scale), erased)
    assert_allclose(decoded(1e-3 / 2**40, received, noise_scale=2.0**40 * scale), erased, atol=1e-3)
    noisy = np.random.default_rng(0).permutation(code.n) < code.n // 4
    words = clean + noisy * white(clean.shape, seed=1)
    assert snr_db(message, decoded(1, words, noise_scale=noisy * 1.0)) > 45


def test_threads_and_splits_change_nothing_on_a_crowded_fading_channel():
    code = dft.Code(64, 32, parity="spread")
    _, received, scale, _ = faded(code, 0.2, 1500)
    whole = dft.Decoder(code).decode(received, noise_scale=scale)
    decoder, cuts = dft.Decoder(code, threads=3), [1, 8, 777]
    pieces = zip(np.split(received, cuts), np.split(scale, cuts), strict=True)
    parts = [decoder.decode(words, noise_scale=own) for words, own in pieces]
    assert_array_equal(np.concatenate([each.message for each in parts]), whole.message)
    assert_array_equal(np.concatenate([each.reliable for each in parts]), whole.reliable)


@pytest.mark.parametrize("statistics", [(1e-4, 1, 0.04), (1e-4, 10, 0.1)], ids=str)
@pytest.mark.parametrize(("n", "k"), [(3, 1), (5, 1), (6, 2), (7, 1)])
def test_a_small_code_gets_the_exact_posterior_mean(n, k, statistics):
    code, message = dft.Code(n, k), white((30_000, k))
    received = dft.ImpulsiveChannel(*statistics)(code.encode(message))
    exact = reference.posterior_mean(code.generator, received, *statistics, most=n)
    ours = dft.Decoder(code, "bayes", *statistics).decode(received).message
    assert snr_db(message, ours) > snr_db(message, exact) - 0.5
