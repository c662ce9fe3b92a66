"""What holds for every method."""

from functools import partial

import numpy as np
import pytest
import reference
from gnuradio import dftcodes as dft
from helpers import assert_releases_the_gil, single, snr_db, white
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

MAIN_METHODS = ["linear", "music", "bayes"]


@st.composite
def correctable_words(draw, longest):
    n = draw(st.integers(3, longest))
    k = draw(st.integers(1, n - 2))
    field = draw(st.sampled_from(["real", "complex"]))
    stride = draw(st.sampled_from([1] + [s for s in range(1, n) if np.gcd(s, n) == 1]))
    count = (n - k) // 2 - draw(st.integers(0, (n - k) // 2))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    positions = rng.permutation(n)[:count]
    if draw(st.booleans()):
        # Neighbours in the eyes of the code, which are the hardest to tell apart.
        positions = (rng.integers(n) + np.arange(count) * pow(stride, -1, n)) % n
    errors = np.zeros(n, complex if field == "complex" else float)
    directions = white(count, field, seed=n)
    errors[positions] = directions / abs(directions) * 10 ** rng.uniform(-1, 1, count)
    return dft.Code(n, k, field, stride=stride), white(k, field, seed=k), errors


LONGEST_EXACT = {"music": 30, "bayes": 40}


@pytest.mark.parametrize("noise_variance", [0, None])
@pytest.mark.parametrize("method", LONGEST_EXACT)
@given(st.data())
def test_without_noise_any_t_errors_are_corrected_exactly(method, noise_variance, data):
    code, message, errors = data.draw(correctable_words(LONGEST_EXACT[method]))
    result = dft.Decoder(code, method, noise_variance).decode(code.encode(message) + errors)
    assert_allclose(result.message, message, atol=1e-8)
    assert_allclose(result.errors, errors, atol=1e-8)
    assert result.count == np.count_nonzero(errors)
    assert result.reliable


@pytest.mark.parametrize(("method", "n"), [*LONGEST_EXACT.items(), ("music", 34), ("music", 40)])
def test_a_full_run_of_errors_is_corrected_exactly_or_past_that_length_flagged(method, n, field):
    rng = np.random.default_rng(n)
    for k in range(1, n - 1):
        code, message, count = dft.Code(n, k, field), white((12, k), field), (n - k) // 2
        signs = rng.choice([-1, 1], (12, count))
        signs[:3], signs[3:6] = 1, (-1) ** np.arange(count)
        sizes = 10 ** rng.uniform(-1, 1, (12, count))
        sizes[::3] = 0.1
        received = code.encode(message)
        received[:, (k + np.arange(count)) % n] += signs * sizes
        result = dft.Decoder(code, method, 0).decode(received)
        assert_allclose(result.message[result.reliable], message[result.reliable], atol=1e-8)
        assert result.reliable.all() or n > LONGEST_EXACT[method]


@pytest.mark.parametrize(("method", "n"), [("bayes", 64), ("music", 40)])
def test_t_adjacent_errors_are_corrected_up_to_the_stated_size(method, n, field):
    code, message = dft.Code(n, n // 2, field), white((10, n // 2), field)
    received = code.encode(message)
    received[:, 5 : 5 + n // 4] += np.sign(white((10, n // 4), seed=1))
    assert_allclose(dft.Decoder(code, method, 0).decode(received).message, message, atol=1e-8)


@pytest.mark.parametrize("method", ["music", "bayes"])
def test_past_that_size_a_wrong_word_is_flagged(method):
    code, message = dft.Code(96, 48), white((20, 48))
    received = code.encode(message)
    received[:, 5:29] += white((20, 24), seed=1)
    result = dft.Decoder(code, method, 0).decode(received)
    assert_allclose(result.message[result.reliable], message[result.reliable], atol=1e-3)


def test_linear_is_least_squares(field):
    code, received = dft.Code(12, 7, field), white((20, 12), field)
    expected = received @ np.linalg.pinv(code.generator).T
    assert_allclose(dft.Decoder(code, "linear").decode(received).message, expected, atol=1e-12)


def test_music_fits_by_least_squares_on_every_instruction_set(instruction_set, field):
    code = dft.Code(17, 9, field)
    channel = dft.ImpulsiveChannel(1e-3, 4, shape="fixed", errors_per_word=2, word_length=17)
    received = channel(code.encode(white((50, 9), field)))
    result = dft.Decoder(code, "music", 1e-3).decode(received)
    assert np.mean(result.count == 2) > 0.9
    for word, message, count in zip(received, result.message, result.count, strict=True):
        positions = reference.music(code.syndrome(word), 17, count)
        assert_allclose(
            message, reference.least_squares(code.generator, word, positions), atol=1e-9
        )


@pytest.mark.parametrize("method", MAIN_METHODS)
def test_the_result_does_not_depend_on_how_words_are_split(method, field):
    code = dft.Code(17, 9, field)
    channel = dft.ImpulsiveChannel(1e-3, 10, 0.04, erasure_rate=0.01)
    received = channel(code.encode(white((300, 9), field)))
    whole, decoder = dft.Decoder(code, method).decode(received), dft.Decoder(code, method)
    pieces = [decoder.decode(piece).message for piece in np.split(received, [1, 4, 4, 15, 150])]
    assert_array_equal(np.concatenate(pieces), whole.message)


@pytest.mark.parametrize("method", dft.decoder_methods())
def test_silence_decodes_to_silence(method, field):
    result = dft.Decoder(dft.Code(10, 5, field), method).decode(np.zeros((40, 10)))
    assert not result.message.any()
    assert not result.count.any()
    assert result.reliable.all()


@pytest.mark.parametrize("method", ["music", "bayes"])
@pytest.mark.parametrize("poison", [np.nan, np.inf, -np.inf, 3e38, 1e12])
def test_wild_samples_harm_neither_their_word_nor_the_statistics(method, poison, field):
    code, message = dft.Code(16, 8, field), white((400, 8), field)
    received = single(dft.ImpulsiveChannel(1e-4)(code.encode(message)))
    received[::7, 3] = poison
    received[200] = np.nan
    decoder = dft.Decoder(code, method)
    result = decoder.decode(received)
    others = np.arange(400) != 200
    assert snr_db(message[others], result.message[others]) > 41
    assert np.isfinite(result.message).all()
    assert not result.reliable[200]
    assert decoder.statistics().noise_variance == pytest.approx(1e-4, rel=0.35)


@pytest.mark.parametrize("method", MAIN_METHODS)
def test_a_word_beyond_repair_is_flagged(method, field):
    code = dft.Code(32, 16, field)
    received = dft.ImpulsiveChannel(1e-3)(code.encode(white((300, 16), field)))
    received[100::10] += 3 * white((20, 32), field, seed=1)
    reliable = dft.Decoder(code, method).decode(received).reliable
    assert not reliable[100::10].any()
    assert np.delete(reliable, np.s_[100::10]).mean() > 0.97


@pytest.mark.parametrize("scale", [1e-12, 1e12])
@pytest.mark.parametrize("method", ["music", "bayes"])
def test_the_unit_of_the_samples_does_not_matter(method, scale):
    code = dft.Code(16, 8)
    received = dft.ImpulsiveChannel(1e-3, 10, 0.03)(code.encode(white((300, 8))))
    usual, scaled = (dft.Decoder(code, method).decode(received * s).message for s in (1, scale))
    assert snr_db(usual, scaled / scale + 1e-30) > 45


def test_leading_axes_are_kept():
    decoder = dft.Decoder(dft.Code(10, 5))
    for leading in [(), (0,), (2, 3)]:
        result = decoder.decode(np.ones((*leading, 10), np.float32))
        assert result.message.shape == (*leading, 5)
        assert result.message.dtype == np.float32
        assert result.errors.shape == (*leading, 10)
        assert result.count.shape == result.reliable.shape == leading


@pytest.mark.parametrize("call", ["encode", "decode", "quantize", "transmit"])
def test_numpy_calls_release_the_gil(call):
    code, words = dft.Code(256, 128), white((2000, 256))
    work = {
        "encode": partial(code.encode, words[:, :128].copy()),
        "decode": partial(dft.Decoder(code, "linear", 1).decode, words),
        "quantize": partial(dft.Quantizer(8, 1), words),
        "transmit": partial(dft.ImpulsiveChannel(1)._transmit, words),
    }[call]
    assert_releases_the_gil(work)


@pytest.mark.parametrize(
    ("code", "options", "cause"),
    [
        ((10, 5), {"method": "guess"}, "'bayes', 'linear'"),
        ((10, 5), {"noise_variance": -1}, "noise_variance"),
        ((10, 5), {"impulse_rate": 1.5}, "impulse_rate"),
        ((10, 5), {"positions": [10]}, "positions"),
        ((10, 5), {"method": "music", "false_alarm": 0}, "false_alarm"),
        ((10, 5), {"count_rule": "singular-values"}, "does not use count_rule"),
        ((10, 5), {"erasure_method": "bert"}, "always regularizes"),
        ((32, 16, "real", "spread"), {"method": "music"}, "evenly spaced"),
        ((32, 16, "real", "spread"), {"method": "linear", "erasure_method": "bert"}, "evenly"),
        ((64, 32), {"method": "exhaustive"}, "its limit is"),
        ((300, 100), {"method": "esprit"}, "up to 129"),
    ],
)
def test_bad_decoders_are_refused_with_the_cause(code, options, cause):
    with pytest.raises(ValueError, match=cause):
        dft.Decoder(dft.Code(*code), **options)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([np.ones(9)], "last axis"),
        ([np.ones(10, complex)], "complex"),
        ([np.ones(10), [1, 3]], "mask"),
        ([np.ones((2, 10)), None, np.ones((3, 2))], "one row for each word"),
        ([np.ones(10), None, np.ones(6)], "extra must be between"),
    ],
)
def test_input_that_does_not_fit_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        dft.Decoder(dft.Code(10, 5)).decode(*arguments)
