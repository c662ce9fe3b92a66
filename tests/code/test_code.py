import hashlib
import json
import pickle

import numpy as np
import pytest
import reference
from gnuradio import dftcodes as dft
from helpers import ROOT, single, white
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

PINNED = json.loads((ROOT / "tests/data/codes.json").read_text())


@pytest.mark.parametrize(("n", "k"), [(2, 1), (7, 3), (10, 5), (11, 4), (32, 16), (64, 63)])
def test_real_bch_code_matches_its_formulas(n, k):
    code, words = dft.Code(n, k), white((3, n))
    assert_allclose(code.generator, reference.real_bch_generator(n, k), atol=1e-13)
    assert_allclose(code.syndrome(words, k), reference.real_bch_syndrome(words, k, k), atol=1e-12)


@given(st.data(), st.sampled_from(["real", "complex"]), st.sampled_from(["bch", "spread"]))
def test_every_code_is_a_tight_frame_that_is_zero_at_its_parity(data, field, parity):
    n = data.draw(st.integers(2, 40))
    k = data.draw(st.integers(1, n - 1))
    stride = data.draw(st.sampled_from([s for s in range(1, n) if np.gcd(s, n) == 1]))
    code = dft.Code(n, k, field, parity, stride)
    g = code.generator
    assert_allclose(g.conj().T @ g, n / k * np.eye(k), atol=1e-12)
    assert_allclose(code.parity_check, reference.dft_rows(n, code.parity_frequencies), atol=1e-12)
    assert_allclose(code.parity_check @ g, 0, atol=1e-12)


def test_encoding_matches_the_generator_on_every_instruction_set(instruction_set, field):
    code = dft.Code(37, 18, field)
    message = white((3, 5, 18), field)
    assert_allclose(code.encode(message), message @ code.generator.T, atol=1e-13)
    assert_allclose(code.encode(single(message)), message @ code.generator.T, atol=1e-5)


def test_a_nan_stays_in_its_word(instruction_set):
    message = np.ones((9, 5))
    message[4, 2] = np.nan
    spoilt = np.isnan(dft.Code(10, 5).encode(message)).any(axis=1)
    assert np.flatnonzero(spoilt).tolist() == [4]


@pytest.mark.parametrize("parity", [[3, 9, 1, 11], [0, 6, 5, 7], [0.5, 11.5, 4.5, 7.5]])
def test_listed_frequencies_are_kept(parity, field):
    code = dft.Code(12, 8, field, parity)
    assert code.parity_frequencies.tolist() == parity
    assert_allclose(reference.dft_rows(12, parity) @ code.generator, 0, atol=1e-13)
    assert np.linalg.matrix_rank(code.generator) == 8


@pytest.mark.parametrize("options", [{}, {"stride": 3}, {"parity": "spread"}])
def test_a_systematic_word_holds_its_message(options, field):
    code, message = dft.Code(16, 7, field, systematic=True, **options), white((4, 7), field)
    words = code.encode(message)
    assert_allclose(words[:, code.systematic_positions], message, atol=1e-13)
    assert_allclose(code.syndrome(words), 0, atol=1e-12)
    assert_allclose(dft.Decoder(code).decode(words).message, message, atol=1e-9)


@pytest.mark.parametrize(
    ("n", "k", "burst", "bch_db", "spread_db"),
    [(32, 16, 8, 35.1, -0.5), (64, 32, 16, 94.3, -0.4), (64, 32, 24, 169.4, 1.9)],
)
def test_a_spread_code_survives_the_bursts_that_ruin_bch(n, k, burst, bch_db, spread_db):
    def noise_gain_db(parity):
        values = np.linalg.svd(dft.Code(n, k, parity=parity).generator[burst:], compute_uv=False)
        return 10 * np.log10(np.mean(values**-2.0))

    assert noise_gain_db("bch") == pytest.approx(bch_db, abs=0.1)
    assert noise_gain_db("spread") < spread_db


@pytest.mark.parametrize("pinned", PINNED["words"], ids=lambda pinned: str(pinned["code"]))
def test_stored_words_still_hold(pinned):
    code = dft.Code(*pinned["code"])
    word = code.encode(np.arange(1, code.k + 1))
    assert code.parity_frequencies.tolist() == pinned["parity"]
    assert_allclose(word, np.add(pinned["real"], 1j * np.array(pinned["imag"])), atol=1e-8)


def test_spread_frequencies_never_change(field):
    sizes = [(n, k) for n in range(2, 14) for k in range(1, n)] + [(255, 128), (256, 200)]
    sets = [dft.Code(n, k, field, "spread").parity_frequencies.tolist() for n, k in sizes]
    assert hashlib.sha256(json.dumps(sets).encode()).hexdigest() == PINNED["spread"][field]


def test_a_code_survives_pickling():
    code = dft.Code(12, 5, "complex", "spread", 5, True)
    assert_allclose(pickle.loads(pickle.dumps(code)).generator, code.generator, atol=0)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((5, 5), "less than n"),
        ((5, 0), "at least 1"),
        ((2000, 5), "1024"),
        ((10.5, 5), "whole number"),
        ((10, 5, "quaternion"), "field"),
        ((10, 5, "real", "golay"), "parity"),
        ((10, 5, "real", 3), "parity"),
        ((10, 5, "real", "bch", 5), "no factor"),
        ((10, 8, "real", [1, 2]), "pairs"),
        ((10, 8, "real", [1]), "2 frequencies"),
        ((10, 8, "complex", [1, 11]), "twice"),
        ((10, 8, "complex", [1, 1.5]), "all whole or all half"),
        ((10, 2, "real", "bch", 1, [3, 3]), "twice"),
        ((128, 64, "real", "bch", 1, range(64)), "spread them out"),
    ],
)
def test_bad_codes_are_refused_with_the_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        dft.Code(*arguments)


@pytest.mark.parametrize("dtype", ["i1", "u8", ">i2", "f2", ">f4", ">f8", "g", "?"])
def test_any_real_dtype_and_stride_encodes(dtype, field):
    code = dft.Code(10, 5, field)
    message = (np.arange(60).reshape(10, 6) % 2).astype(dtype)[::2, ::-1].T
    assert_allclose(code.encode(message), message.astype(float) @ code.generator.T, atol=1e-6)


def test_lists_and_empty_arrays_encode():
    code = dft.Code(10, 5)
    assert_allclose(code.encode([1] * 5), np.ones(10), atol=1e-14)
    assert code.encode([]).shape == (0, 10)
    assert code.encode(np.empty((2, 0, 5))).shape == (2, 0, 10)


@pytest.mark.parametrize(
    ("message", "cause"),
    [(np.ones(5, complex), "complex"), (np.ones(10), "last axis"), (1, "axis")],
)
def test_a_message_that_does_not_fit_is_never_cast(message, cause):
    with pytest.raises(ValueError, match=cause):
        dft.Code(10, 5).encode(message)
