"""DCT and DST codes, from their matrices to the command line."""

import json
import pickle
from itertools import combinations

import numpy as np
import pytest
from gnuradio import dftcodes as dft
from helpers import ROOT, assert_refused, call, single, snr_db, stream, white
from numpy.testing import assert_allclose
from scipy import fft

PINNED = json.loads((ROOT / "tests/data/trigonometric_codes.json").read_text())


@pytest.fixture(params=["dct", "dst"])
def transform(request):
    return request.param


def orthonormal(transform, size):
    """Scaled here, because the DST of SciPy 1.10 is not orthonormal with norm="ortho"."""
    rows = getattr(fft, transform)(np.eye(size), axis=0)
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def damaged(code, patterns, seed=0):
    """Messages, their words, and impulses of size 1 to 3 at each word's pattern."""
    message = white((len(patterns), code.k), code.field, seed)
    errors = np.zeros((len(patterns), code.n), message.dtype)
    values = white(errors.shape, code.field, seed + 1)
    values *= np.random.default_rng(seed).uniform(1, 3, errors.shape) / abs(values)
    for word, pattern in enumerate(patterns):
        errors[word, list(pattern)] = values[word, list(pattern)]
    return message, code.encode(message), errors


def patterns_of(n, count, scattered=20):
    """Every burst, every split between the word's two ends, and some at random."""
    rng = np.random.default_rng(n)
    bursts = [(start + np.arange(count)) % n for start in range(n)]
    return bursts + [rng.permutation(n)[:count] for _ in range(scattered)]


@pytest.mark.parametrize(("n", "k"), [(2, 1), (7, 3), (16, 8), (17, 9), (400, 201)])
def test_the_code_pads_scipys_transform_with_zeros(transform, field, n, k):
    short, long = orthonormal(transform, k), orthonormal(transform, n)
    code = dft.Code(n, k, field, transform=transform)
    message, words = white((3, k), field), white((3, n), field)
    expected = np.sqrt(n / k) * message @ short.T @ long[:k]
    assert_allclose(code.encode(message), expected, atol=1e-12)
    assert_allclose(code.encode(single(message)), expected, atol=2e-5)
    assert_allclose(code.syndrome(words, k), words @ long[::-1].T, atol=1e-12)
    assert_allclose(dft.Decoder(code, "linear").decode(expected).message, message, atol=1e-12)


@pytest.mark.parametrize("pinned", PINNED, ids=lambda pinned: str(pinned["code"]))
def test_the_convention_never_changes(pinned):
    code = dft.Code(**pinned["code"])
    assert_allclose(code.encode(np.arange(1.0, code.k + 1)), pinned["word"], atol=1e-8)
    assert_allclose(code.syndrome(np.arange(code.n) ** 2.0), pinned["syndrome"], atol=1e-8)
    assert code.parity_frequencies.tolist() == pinned["parity"]


def test_the_transform_is_part_of_a_codes_identity(transform):
    code = dft.Code(16, 8, transform=transform)
    copy = pickle.loads(pickle.dumps(code))
    assert (copy.transform, dft.Code(16, 8).transform) == (transform, "dft")
    assert repr(copy) == f"Code(16, 8, transform='{transform}')"
    assert copy == code != dft.Code(16, 8)
    assert hash(copy) == hash(code)


@pytest.mark.parametrize("method", ["music", "bayes"])
@pytest.mark.parametrize(
    ("n", "k"), [(3, 1), (8, 3), (16, 8), (17, 10), (23, 12), (24, 19), (24, 12), (24, 7), (24, 2)]
)
def test_t_errors_are_corrected_without_noise(transform, field, method, n, k):
    code = dft.Code(n, k, field, transform=transform)
    message, words, errors = damaged(code, patterns_of(n, (n - k) // 2))
    result = dft.Decoder(code, method, 0, 4, 0.2).decode(words + errors)
    assert_allclose(result.message, message, atol=1e-4)


@pytest.mark.parametrize("method", ["music", "bayes", "linear"])
@pytest.mark.parametrize("erased", [1, 4, 7, 9])
def test_erasures_and_errors_share_the_checks(transform, field, method, erased):
    code, count = dft.Code(16, 7, field, transform=transform), (9 - erased) // 2
    patterns = patterns_of(16, erased + count * (method != "linear"))
    message, words, errors = damaged(code, patterns)
    for word, pattern in zip(words, patterns, strict=True):
        word[np.random.default_rng(pattern).permutation(pattern)[:erased]] = np.nan
    result = dft.Decoder(code, method, 0, 4, 0.2).decode(words + errors)
    assert_allclose(result.message, message, atol=1e-4)


@pytest.mark.parametrize("method", ["extended", "bayes"])
@pytest.mark.parametrize("extra", [1, 4, 7])
def test_extra_samples_correct_more_errors(transform, field, method, extra):
    code = dft.Code(12, 7, field, transform=transform)
    message, words, errors = damaged(code, patterns_of(12, (5 + extra) // 2))
    told = code.syndrome(words, extra)[:, 5:]
    result = dft.Decoder(code, method, 0, 4, 0.2).decode(words + errors, None, told)
    assert_allclose(result.message, message, atol=1e-6)


def test_music_locates_every_pattern_from_the_syndrome(transform, field):
    code, patterns = dft.Code(12, 6, field, transform=transform), list(combinations(range(12), 3))
    syndromes = code.syndrome(damaged(code, patterns)[2])
    assert np.array_equal(dft.Decoder(code, "music").locate(syndromes, 3), patterns)


def test_noise_alone_is_counted_as_errors_at_the_rate_asked_for(transform, field):
    code = dft.Code(16, 8, field, transform=transform)
    result = dft.Decoder(code, "music", 1, false_alarm=0.05).decode(white((10_000, 16), field))
    assert np.mean(result.count > 0) == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("method", ["music", "bayes"])
def test_the_blocks_repair_a_noisy_stream(transform, method, systematic):
    code = dft.Code(16, 8, systematic=systematic, transform=transform)
    message, _, errors = damaged(code, [[3 + word % 10] for word in range(200)])
    [(sent, _)] = stream(dft.encoder_ff(code), [single(message)], [np.float32])
    received = single(sent + errors.ravel() + 1e-3 * white(sent.shape))
    [(decoded, _)] = stream(dft.decoder_ff(code, method, 1e-6), [received], [np.float32])
    assert snr_db(message.ravel(), decoded) > 58


@pytest.mark.parametrize("method", ["music", "bayes"])
@pytest.mark.parametrize("coder", [dft.SyndromeCoder, dft.ParityCoder])
def test_side_information_is_repaired(transform, coder, method):
    code = dft.Code(12, 6, systematic=coder is dft.ParityCoder, transform=transform)
    source = white((240, 6 if coder is dft.ParityCoder else 12))
    side = source + 2 * np.resize(np.eye(source.shape[1]), source.shape)
    coding = coder(code, dft.Quantizer(16, 1e-3), method, 0)
    assert snr_db(source, coding.decode(coding.encode(source, packed=True), side).message) > 55


def test_extra_samples_are_exchanged_against_side_information(transform):
    code = dft.Code(12, 8, transform=transform)
    errors = damaged(code, patterns_of(12, 3, 100)[12:])[2]
    source = white(errors.shape, seed=5)
    coding = dft.SyndromeCoder(code, dft.Quantizer(24, 1e-6), "music", 0, max_extra=4)
    missed = abs(coding.exchange(source, source + errors).message - source).max(axis=1) > 1e-3
    assert missed.mean() < 0.05


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"parity": "spread"}, "highest frequencies"),
        ({"parity": [3, 4, 5, 6]}, "highest frequencies"),
        ({"stride": 2}, "stride"),
        ({"transform": "wavelet"}, "transform"),
    ],
)
def test_options_of_dft_codes_are_refused(transform, options, cause):
    with pytest.raises(ValueError, match=cause):
        dft.Code(9, 5, **{"transform": transform} | options)


def test_methods_that_need_exponentials_are_refused(transform):
    code = dft.Code(16, 8, transform=transform)
    others = {"bayes", "linear", "music", "extended", "genie", "exhaustive"}
    for method in set(dft.decoder_methods()) - others:
        with pytest.raises(ValueError, match="DCT or DST"):
            dft.Decoder(code, method)
    with pytest.raises(ValueError, match="bert"):
        dft.Decoder(code, "linear", erasure_method="bert")


def test_a_sweep_names_the_transform_in_its_code(transform, tmp_path):
    name = f"16,8,{transform}"
    options = [
        "--errors",
        2,
        "--snr",
        120,
        "--words",
        200,
        "--jobs",
        1,
        "--json",
        "-o",
        tmp_path / "a.csv",
    ]
    result = call("simulate", "--code", name, "--method", "music", "bayes", *options)
    rows = json.loads(result.stdout)["rows"]
    assert [(row["code"], row["snr_out"] > 90) for row in rows] == [(name, True)] * 2
    assert_refused(call("simulate", "--code", f"{name},spread"), "highest frequencies")


def test_design_groups_only_patterns_with_one_spectrum(transform):
    code = dft.Code(7, 3, transform=transform)
    classes = json.loads(call("design", f"7,3,{transform}", "--json").stdout)["classes"]
    listed = [each["spectrum"][0] for each in classes for _ in range(each["patterns"])]
    rows = [code.generator[list(pattern)] for pattern in combinations(range(7), 3)]
    assert_allclose(sorted(listed), sorted(np.linalg.eigvalsh(g @ g.T)[0] for g in rows), atol=1e-9)
