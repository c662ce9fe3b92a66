"""Quick, seeded versions of the default decoder's published figures."""

import numpy as np
import pytest
import reference
from gnuradio import dftcodes as dft
from helpers import snr_db, white
from numpy.testing import assert_allclose

# n, k, parity, noise variance, impulse variance, impulse rate, the SNR to reach in dB
TARGETS = [
    (10, 5, "bch", 1e-3, 1, 0.04, 30.7),
    (17, 9, "bch", 1e-3, 10, 0.04, 31.0),
    (32, 16, "bch", 1e-4, 1, 0.04, 41.7),
    (32, 16, "bch", 1e-3, 10, 0.10, 27.5),
    (64, 32, "bch", 1e-3, 10, 0.04, 32.0),
    (64, 32, "spread", 1e-3, 10, 0.04, 32.3),
    (64, 32, "spread", 1e-3, 10, 0.10, 30.3),
]


def grossly_wrong(message, decoded, noise):
    """Words 20 dB worse than a clean one."""
    return np.mean(abs(message - decoded) ** 2, axis=-1) > 100 * noise / 2


@pytest.mark.parametrize("target", TARGETS, ids=str)
def test_reaches_its_figure_with_statistics_given_or_learnt(target):
    n, k, parity, *statistics, wanted = target
    code, message = dft.Code(n, k, parity=parity), white((1_000_000 // n + 1, k), seed=11)
    received = dft.ImpulsiveChannel(*statistics, seed=12)(code.encode(message))
    given = dft.Decoder(code, "bayes", *statistics).decode(received)
    assert snr_db(message, given.message) >= wanted
    assert grossly_wrong(message, given.message, statistics[0])[given.reliable].mean() < 1e-3

    learner, later = dft.Decoder(code), slice(1000, 1000 + 200_000 // n)
    learnt = learner.decode(received[: later.stop]).message[later]
    assert snr_db(message[later], learnt) > snr_db(message[later], given.message[later]) - 0.5
    believed = learner.statistics()
    assert believed.noise_variance == pytest.approx(statistics[0], rel=0.15)
    assert believed.impulse_rate == pytest.approx(statistics[2], rel=0.3)


@pytest.fixture(scope="module")
def exactly_decoded():
    code, message = dft.Code(10, 5), white((20_000, 5))
    received = dft.ImpulsiveChannel(1e-3, 1, 0.04)(code.encode(message))
    exact = reference.posterior_mean(code.generator, received, 1e-3, 1, 0.04, most=4)
    return code, message, received, exact


def test_is_as_good_as_the_exact_posterior_on_every_instruction_set(
    instruction_set, exactly_decoded
):
    code, message, received, exact = exactly_decoded
    ours = dft.Decoder(code, "bayes", 1e-3, 1, 0.04).decode(received).message
    assert snr_db(message, ours) > snr_db(message, exact) - 0.2


def test_instruction_sets_agree(instruction_set, field):
    code = dft.Code(64, 32, field, "spread")
    received = dft.ImpulsiveChannel(1e-3, 10, 0.04)(code.encode(white((200, 32), field)))
    forced = dft.Decoder(code).decode(received).message
    dft.use_instruction_set(dft.instruction_sets()[0])
    assert_allclose(forced, dft.Decoder(code).decode(received).message, atol=1e-9)


@pytest.mark.parametrize(("noise_step", "signal_step"), [(100, 1), (0.01, 1), (1, 100), (1, 0.01)])
@pytest.mark.parametrize("code", [dft.Code(17, 9), dft.Code(64, 32, parity="spread")], ids=str)
def test_follows_a_20_db_step_within_1000_words(code, noise_step, signal_step):
    channel, decoder = dft.ImpulsiveChannel(1e-3, 10, 0.04), dft.Decoder(code)
    decoder.decode(channel(code.encode(white((1000, code.k)))))
    channel.set_noise_variance(1e-3 * noise_step)
    message = np.sqrt(signal_step) * white((2500, code.k), seed=1)
    received = channel(code.encode(message))
    informed = dft.Decoder(code, "bayes", 1e-3 * noise_step, 10, 0.04)
    ours, best = (d.decode(received).message[1000:] for d in (decoder, informed))
    assert snr_db(message[1000:], ours) > snr_db(message[1000:], best) - 0.5


def damage(words, shape, rate):
    if shape == "heavy-tailed":
        rng = np.random.default_rng(3)
        impulses = (rng.random(words.shape) < rate) * rng.standard_cauchy(words.shape)
        return dft.ImpulsiveChannel(1e-3)(words) + impulses
    variance, burst = 0.01 if shape == "small" else 3, 12 if shape == "bursts" else 1
    kind = "fixed" if shape == "fixed" else "gaussian"
    return dft.ImpulsiveChannel(1e-3, variance, rate, burst, shape=kind)(words)


@pytest.mark.parametrize("rate", [0, 0.04, 0.4])
@pytest.mark.parametrize("shape", ["gaussian", "small", "fixed", "heavy-tailed", "bursts"])
@pytest.mark.parametrize("code", [dft.Code(10, 5), dft.Code(32, 16, parity="spread")], ids=str)
def test_never_loses_to_linear(code, shape, rate):
    message = white((10_000 // code.n, code.k))
    received = damage(code.encode(message), shape, rate)
    linear = snr_db(message, dft.Decoder(code, "linear").decode(received).message)
    for statistics in [(), (1e-3, 3, 0.04)]:
        result = dft.Decoder(code, "bayes", *statistics).decode(received)
        assert snr_db(message, result.message) > linear - 0.2


@pytest.mark.parametrize("rate", [0.3, 0.4])
@pytest.mark.parametrize("code", [dft.Code(17, 9), dft.Code(64, 32, parity="spread")], ids=str)
def test_impulses_too_dense_to_find_are_not_passed_off_as_noise(code, rate):
    message = white((600, code.k))
    received = dft.ImpulsiveChannel(1e-3, 3, rate, seed=1)(code.encode(message))
    result = dft.Decoder(code).decode(received)
    assert np.sum(result.reliable & grossly_wrong(message, result.message, 1e-3)) <= 3


@pytest.mark.parametrize("n", [32, 64, 128])
def test_a_first_fit_that_takes_small_impulses_for_noise_is_not_trusted(n):
    code = dft.Code(n, n // 2, parity="spread")
    message, wrong = white((150, code.k)), 0
    for seed in range(20):
        received = dft.ImpulsiveChannel(1e-3, 3, 0.4, seed=seed)(code.encode(message))
        result = dft.Decoder(code).decode(received)
        wrong += np.sum(result.reliable & grossly_wrong(message, result.message, 1e-3))
    assert wrong <= 15  # of 3,000 words


def test_strong_gaussian_noise_is_not_a_failure():
    code = dft.Code(17, 9)
    received = dft.ImpulsiveChannel(0.5)(code.encode(white((1000, 9))))
    assert dft.Decoder(code).decode(received).reliable[200:].mean() > 0.95
