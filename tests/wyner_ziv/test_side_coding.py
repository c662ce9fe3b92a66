"""Wyner-Ziv coding through the NumPy classes."""

import numpy as np
import pytest
import reference
from gnuradio import dftcodes as dft
from helpers import single, snr_db, white
from link_helpers import impair, receive, transmit
from numpy.testing import assert_allclose, assert_array_equal

SYSTEMATIC = dft.Code(10, 5, systematic=True)
FINE = dft.Quantizer(24, 1e-6)


def thesis_setup(n, ceqnr, words=100_000):
    """The code, quantizer, source, damage and statistics, and the error in dB of an estimate."""
    code, x = dft.Code(n, 5), dft.gauss_markov(n * words, 0.9, seed=3).reshape(-1, n)
    step = 8 * np.std(code.syndrome(x).real) / 64
    statistics = (0, step**2 / 12 * 10 ** (ceqnr / 10), 0.04)
    side = dft.ImpulsiveChannel(*statistics, seed=10).transmit(x)

    def error_db(result):
        return 10 * np.log10(np.mean((result.message - x) ** 2) / (step**2 / 12))

    return code, dft.Quantizer(6, step), x, side, statistics, error_db


@pytest.mark.parametrize(("n", "k"), [(10, 5), (11, 5), (8, 4), (9, 4)])
def test_the_syndrome_is_sent_as_n_minus_k_real_values(n, k):
    x = white((20, n))
    parts = reference.real_bch_syndrome(x, k).view(float)[:, : n - k]
    sent = dft.SyndromeCoder(dft.Code(n, k), dft.Quantizer(4, 0.25)).encode(x)
    assert_array_equal(sent, reference.quantize(parts, 4, 0.25))


def test_the_parity_is_that_of_the_systematic_word():
    x, quantizer = white((20, 5)), dft.Quantizer(5, 0.25)
    sent = dft.ParityCoder(SYSTEMATIC, quantizer, punctured=[1]).encode(x)
    g = reference.real_bch_generator(10, 5)
    assert_array_equal(sent, quantizer(x @ (g[[1, 5, 7, 9]] @ np.linalg.inv(g[::2])).T))


@pytest.mark.parametrize(
    ("n", "ceqnr", "papers", "wanted"),
    [(10, 20, -1.0, -2.6), (10, 30, 2.2, -1.8), (10, 40, 10.0, 0.0), (12, 30, -0.8, -4.9)],
)
def test_the_published_table_is_reached(n, ceqnr, papers, wanted):
    code, quantizer, x, side, statistics, error_db = thesis_setup(n, ceqnr)
    bayes, music = (dft.SyndromeCoder(code, quantizer, m, *statistics) for m in ("bayes", "music"))
    assert error_db(bayes.decode(bayes.encode(x), side.received)) <= wanted
    assert error_db(music.decode(music.encode(x), side.received)) == pytest.approx(papers, abs=1.5)


@pytest.mark.parametrize("method", ["bayes", "music"])
def test_rate_adaptation_gains_3_db_for_a_tenth_more_bits(method):
    code, quantizer, x, side, _, error_db = thesis_setup(10, 40)
    coder = dft.SyndromeCoder(code, quantizer, method, max_extra=2)
    fixed, adaptive = coder.decode(coder.encode(x), side.received), coder.exchange(x, side.received)
    assert error_db(adaptive) <= error_db(fixed) - 3
    assert_array_equal(fixed.bits, 30)
    assert 30 < adaptive.bits.mean() <= 33


def test_an_extra_sample_is_never_overloaded():
    x = white((200, 10)) + 1e4 * np.cos(2 * np.pi * 2 * np.arange(10) / 10)
    side = dft.ImpulsiveChannel(0, 25, shape="fixed", errors_per_word=4, word_length=10)(x)
    coder = dft.SyndromeCoder(
        dft.Code(10, 5), dft.Quantizer(12, 0.003), "bayes", 0, 25, 0.4, max_extra=3
    )
    result = coder.exchange(x, side)
    assert_allclose(result.message, x, atol=0.02)
    assert result.bits.max() > 60 + 2 * 24


def test_the_thesis_threshold_is_reproduced():
    code, quantizer, x, *_ = thesis_setup(10, 20)
    coder = dft.SyndromeCoder(code, quantizer, "music", 0, false_alarm=0.01)
    half = np.pad(coder.encode(x), ((0, 0), (0, 1))).view(complex) - code.syndrome(x)[:, :3]
    noise = np.c_[half, half[:, 1::-1].conj()]
    matrices = np.lib.stride_tricks.sliding_window_view(noise, 3, axis=1)
    largest = np.linalg.svd(matrices, compute_uv=False)[:, 0] ** 2
    assert np.quantile(largest, 0.99) == pytest.approx(0.0024, abs=5e-5)
    # Ours is calibrated on Gaussian noise, whose tail is longer than the quantizer's.
    assert 0.0024 < coder.threshold() < 2 * 0.0024


@pytest.mark.parametrize("make", [dft.SyndromeCoder, dft.ParityCoder])
@pytest.mark.parametrize("method", sorted(set(dft.decoder_methods()) - {"linear"}))
def test_every_method_corrects_t_errors(make, method):
    length = 13 if make is dft.SyndromeCoder else 7
    x, coder = white((50, length)), make(dft.Code(13, 7, systematic=True), FINE, method, 0)
    side = dft.ImpulsiveChannel(
        0, 4, shape="fixed", errors_per_word=3, word_length=length
    ).transmit(x)
    result = coder.decode(
        coder.encode(x), side.received, side.impulses if method == "genie" else None
    )
    assert_allclose(result.message, x, atol=1e-4)
    assert method == "genie" or np.allclose(result.errors, side.received - x, atol=1e-4)


@pytest.mark.parametrize("make", [dft.SyndromeCoder, dft.ParityCoder])
def test_without_impulses_it_is_the_linear_estimate(make):
    code, quantizer = dft.Code(9, 6, systematic=True), dft.Quantizer(10, 0.3)
    length = 9 if make is dft.SyndromeCoder else 6
    x, coder = white((30, length)), make(code, quantizer, "linear", 0.02)
    side, sent = x + 0.02**0.5 * white(x.shape, seed=1), coder.encode(x)
    rows = make(code, FINE).encode(np.eye(length)).T
    gain = 0.02 * rows.T @ np.linalg.inv(0.02 * rows @ rows.T + 0.3**2 / 12 * np.eye(3))
    assert_allclose(
        coder.decode(sent, side).message, side + (sent - side @ rows.T) @ gain.T, atol=1e-5
    )


@pytest.mark.parametrize("make", [dft.SyndromeCoder, dft.ParityCoder])
@pytest.mark.parametrize(
    "channel", [(0.01, 0, 0), (0, 1, 0.04), (1e-3, 1, 0.04), (0, 1, 0.4), (4, 0, 0)]
)
def test_it_beats_the_side_information_under_each_model(make, channel):
    x = dft.gauss_markov(20_000, 0.9).reshape(-1, 10 if make is dft.SyndromeCoder else 5)
    side, coder = (
        dft.ImpulsiveChannel(*channel, seed=1)(x),
        make(SYSTEMATIC, dft.Quantizer(8, 0.03)),
    )
    assert snr_db(x, coder.decode(coder.encode(x), side).message) > snr_db(x, side) + 2


def test_equal_side_information_comes_back_unharmed_even_by_overloads():
    x, coder = (
        white((500, 10)),
        dft.SyndromeCoder(dft.Code(10, 5), dft.Quantizer(4, 0.1), "music", 0),
    )
    assert_allclose(coder.decode(coder.encode(x), x).message, x, atol=1e-12)
    assert coder.overloads > 100


def test_punctured_parity_still_corrects():
    code, x = dft.Code(16, 7, systematic=True), white((100, 7))
    side = dft.ImpulsiveChannel(0, 4, shape="fixed", errors_per_word=3, word_length=7)(x)
    coder = dft.ParityCoder(code, FINE, noise_variance=0, punctured=[0, 4, 8])
    result = coder.decode(coder.encode(x), side)
    assert_allclose(result.message, x, atol=1e-3)
    assert_array_equal(result.bits, 6 * 24)


def test_one_decoder_repairs_the_side_information_and_the_parity_from_a_radio():
    code, x = dft.Code(32, 16, parity="spread", systematic=True), white((600, 16))
    coder = dft.ParityCoder(code, dft.Quantizer(10, 0.02), channel_noise=2e-3)
    sent = dft.ImpulsiveChannel(0, 4, 0.03, seed=1)(coder.encode(x))
    heard = receive(impair(transmit(single(sent).ravel())))[0].reshape(sent.shape)
    side = dft.ImpulsiveChannel(1e-3, 4, 0.03, seed=2)(x)
    assert snr_db(x, side) < 10 and snr_db(x, coder.decode(heard, side).message) > 29


def test_packed_bits_are_the_indices_and_are_what_is_counted():
    quantizer, x = dft.Quantizer(6, 0.1), white((4, 3, 10))
    coder = dft.SyndromeCoder(dft.Code(10, 5), quantizer, noise_variance=0.01)
    bits = np.unpackbits(quantizer.indices(coder.encode(x)).astype(np.uint8)[..., None], axis=-1)
    packed = coder.encode(x, packed=True)
    assert_array_equal(packed, np.packbits(bits[..., 2:].reshape(4, 3, 30), axis=-1))
    result = coder.decode(packed, x + 0.1 * white(x.shape, seed=1))
    assert snr_db(x, result.message) > 21
    assert_array_equal(result.bits, np.full((4, 3), 32))


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("make", [dft.SyndromeCoder, dft.ParityCoder])
def test_nan_in_either_stream_stays_in_its_word(make, packed):
    x = white((50, 10 if make is dft.SyndromeCoder else 5))
    coder, spoilt, side = (
        make(SYSTEMATIC, dft.Quantizer(12, 0.003), noise_variance=0),
        x.copy(),
        x.copy(),
    )
    spoilt[10, 1] = side[20, 2] = np.nan
    result = coder.decode(coder.encode(spoilt, packed), side)
    assert_allclose(result.message, x, atol=0.02)
    assert np.flatnonzero(~result.reliable).tolist() == [10]


def test_shifted_side_information_is_flagged():
    x, coder = (
        dft.gauss_markov(10_003, 0.9),
        dft.SyndromeCoder(dft.Code(10, 5), dft.Quantizer(6, 0.033)),
    )
    result = coder.decode(coder.encode(x[:-3].reshape(-1, 10)), x[3:].reshape(-1, 10))
    assert result.reliable.mean() < 0.01


def test_the_gauss_markov_source_has_its_statistics():
    x = dft.gauss_markov(400_000, -0.8, 4.0, seed=5)
    assert [np.mean(x[lag:] * x[: len(x) - lag]) for lag in range(3)] == pytest.approx(
        [4, -3.2, 2.56], rel=0.02
    )
    assert np.var([dft.gauss_markov(1, 0.99, seed=seed) for seed in range(2000)]) == pytest.approx(
        1, rel=0.1
    )


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: dft.ParityCoder(dft.Code(10, 5), FINE), "systematic=True"),
        (lambda: dft.SyndromeCoder(dft.Code(10, 5, "complex"), FINE), "real code"),
        (lambda: dft.SyndromeCoder(SYSTEMATIC, FINE, max_extra=4), "between 0 and 3"),
        (lambda: dft.ParityCoder(SYSTEMATIC, FINE, punctured=range(5)), "at least one"),
        (lambda: dft.ParityCoder(SYSTEMATIC, FINE, punctured=[5]), "punctured"),
        (
            lambda: dft.SyndromeCoder(SYSTEMATIC, FINE).decode(np.ones((3, 5)), np.ones((2, 10))),
            "one word for each",
        ),
        (lambda: dft.gauss_markov(5, 1.0), "correlation"),
    ],
)
def test_what_cannot_work_is_refused(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
