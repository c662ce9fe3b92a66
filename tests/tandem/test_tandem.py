import pickle

import numpy as np
import pytest
from gnuradio import dftcodes as dft
from helpers import single, snr_db, stream, tag, white
from link_helpers import speech

CODE = dft.TandemCode()
METHODS = ["joint", "subband", "temporal", "pivoting", "filterbank-syndrome"]
NOISE = 7 * 7 / 15 * 1e-4  # 40 dB under a code sample


def analysis_matrix(code, samples):
    """The whole map, from the thesis' formula."""
    taps = code.prototype
    columns = (samples + len(taps) - 2) // code.k + 1
    lag = np.arange(columns)[:, None] * code.k - np.arange(samples)
    filters = np.where((lag >= 0) & (lag < len(taps)), taps[lag % len(taps)], 0)
    band = np.arange(code.bands)
    carriers = np.exp(2j * np.pi * np.outer(band, np.arange(samples)) / code.bands)
    generator = np.exp(2j * np.pi * np.outer(np.arange(code.n), band) / code.n) / np.sqrt(code.n)
    return (code.k * filters[:, None] * (generator @ carriers)).reshape(-1, samples)


def sent_with_noise(columns, seed=0):
    source = white(7 * columns, "complex", seed)
    clean = CODE.encode(source)
    return source, clean + np.sqrt(NOISE) * white(clean.shape, "complex", seed + 1)


def events(shape, rows, columns, seed=2):
    """One loss of rows x columns in each 100 columns."""
    erased, rng = np.zeros(shape, bool), np.random.default_rng(seed)
    for start in range(40, shape[0] - 60, 100):
        top, left = rng.integers(16 - rows), start + rng.integers(10)
        erased[left : left + columns, top : top + rows] = True
    return erased


def decoded_by_block(columns, erased, *arguments, chunk=None, **options):
    block = dft.tandem_decoder_cc(CODE, *arguments, **options)
    inputs = [single(columns), erased.astype(np.uint8)]
    [(out, _)] = stream(block, inputs, [np.complex64], chunk=chunk)
    return out[block.delay() :]


@pytest.mark.parametrize("code", [CODE, dft.TandemCode(7, 5, 3, white(23))], ids=repr)
def test_it_is_the_thesis_map_and_its_adjoint(code, instruction_set):
    source, matrix = white(300, "complex"), analysis_matrix(code, 300)
    columns = code.encode(source)
    np.testing.assert_allclose(columns.ravel(), matrix @ source, atol=1e-10)
    other = white(columns.shape, "complex", 1)
    gain = code.k * code.bands * np.sum(code.prototype**2)
    back = code.decode(other, noise_variance=0).message[:300]
    np.testing.assert_allclose(back, matrix.conj().T @ other.ravel() / gain, atol=1e-10)


def test_the_default_prototype_is_pinned():
    assert len(CODE.prototype) == 201 and CODE.delay == 592
    assert CODE.prototype[100] == pytest.approx(0.10518785, abs=2e-8)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(CODE)).prototype, CODE.prototype)


@pytest.mark.parametrize(
    "sizes", [(15, 10, 7), (3, 2, 1), (8, 6, 4), (9, 8, 7), (32, 16, 5)], ids=str
)
def test_a_clean_round_trip_gives_90_db(sizes):
    code = dft.TandemCode(*sizes)
    for source in (white(5000, "complex"), speech()):
        assert snr_db(source, code.decode(code.encode(source)).message[: len(source)]) > 90


@pytest.mark.parametrize(
    ("loss", "least"),
    [((0, 0), 43.1), ((15, 1), 42.8), ((15, 2), 41.0), ((15, 3), 30.0), (0.3, 37.5)],
    ids=str,
)
def test_the_joint_decoder_reaches_its_figures(loss, least):
    source, received = sent_with_noise(2000 if loss == 0.3 else 20_000)
    erased = (
        np.isnan(dft.PacketLoss(loss)(received)) if loss == 0.3 else events(received.shape, *loss)
    )
    assert snr_db(source, CODE.decode(received, erased, NOISE).message[: len(source)]) > least
    assert snr_db(source, decoded_by_block(received, erased)[: len(source)]) > least


@pytest.mark.parametrize(("column", "least"), [(55, 39.5), (58, 39.5), (50, 32.7)])
def test_a_loss_of_8_by_3_costs_what_its_place_dictates(column, least):
    source, received = sent_with_noise(20_000)
    erased = np.zeros(received.shape, bool)
    for first in range(column, 20_000, 100):
        erased[first : first + 3, :8] = True
    lost = analysis_matrix(CODE, 700)[erased[:129].ravel()]
    best = (
        np.sum(NOISE / (7 + NOISE - np.linalg.eigvalsh(lost @ lost.conj().T))) + 676 * NOISE / 7
    ) / 700
    for message in (
        CODE.decode(received, erased, NOISE).message,
        decoded_by_block(received, erased),
    ):
        assert snr_db(source, message[: len(source)]) > max(least, -10 * np.log10(best) - 0.5)


def test_the_joint_decoder_is_the_best_linear_estimate():
    source, received = sent_with_noise(60)
    erased = np.zeros(received.shape, bool)
    erased[40:42], erased[43, 3:9] = True, True
    kept = analysis_matrix(CODE, len(source))[~erased.ravel()]
    best = np.linalg.solve(
        kept.conj().T @ kept + NOISE * np.eye(len(source)), kept.conj().T @ received[~erased]
    )
    assert snr_db(best, CODE.decode(received, erased, NOISE).message[: len(source)]) > 55


@pytest.mark.parametrize(
    ("method", "loss", "options"),
    [
        ("subband", (2, 6), {}),
        ("temporal", (15, 1), {}),
        (
            "temporal",
            (15, 1),
            {"window": "rectangular", "window_length": 51, "window_position": 20},
        ),
        ("pivoting", (15, 1), {}),
        ("pivoting", (2, 6), {}),
        ("pivoting", (15, 2), {}),
        ("filterbank-syndrome", (1, 1), {}),
    ],
    ids=str,
)
def test_the_thesis_decoders_repair_and_predict_their_errors(method, loss, options):
    source, received = sent_with_noise(10_000)
    erased = events(received.shape, *loss)
    result = CODE.decode(received, erased, NOISE, method, **options)
    error = np.mean(abs(result.columns - CODE.encode(source))[erased] ** 2)
    assert error < 0.05 * np.mean(abs(received) ** 2)
    assert error == pytest.approx(result.predicted_error[erased].mean(), rel=0.4)


def test_pivoting_repairs_a_cross_that_neither_direction_can():
    source, received = sent_with_noise(400)
    erased = np.zeros(received.shape, bool)
    erased[200], erased[194:206, 7] = True, True
    snrs = {
        method: snr_db(source, CODE.decode(received, erased, NOISE, method).message[: len(source)])
        for method in ("subband", "temporal", "pivoting")
    }
    assert snrs["pivoting"] > 42 > max(snrs["subband"], snrs["temporal"]) + 8


def test_a_split_burst_is_repaired_from_each_side_alone():
    _, received = sent_with_noise(400)
    erased = np.zeros(received.shape, bool)
    erased[200:202, 3] = True
    changed = received.copy()
    changed[202:] *= 1.01
    options = {"window": "rectangular", "split": True}
    first, second = (
        CODE.decode(each, erased, NOISE, "temporal", **options).columns[200:202, 3]
        for each in (received, changed)
    )
    assert first[0] == pytest.approx(second[0]) != 0
    assert second[1] == pytest.approx(1.01 * first[1]) != 0


@pytest.mark.parametrize("impulses", ["bayes", "music"])
def test_impulses_are_found_in_each_column(impulses):
    source, received = sent_with_noise(3000)
    hit = dft.ImpulsiveChannel(0, 30, 0.01)(received)
    assert snr_db(source, CODE.decode(hit, None, NOISE).message[: len(source)]) < 15
    assert (
        snr_db(source, CODE.decode(hit, None, NOISE, impulses=impulses).message[: len(source)]) > 38
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("share", [0.7, 1.0])
@pytest.mark.parametrize("noise", [None, 0, NOISE])
def test_loss_beyond_repair_is_bounded_and_flagged_and_passes(method, share, noise):
    source, received = sent_with_noise(500)
    received[200:240] = dft.PacketLoss(share)(received[200:240])
    result = CODE.decode(received, None, noise, method, window_length=41)
    error = abs(result.message[: len(source)] - source) ** 2
    reliable = result.reliable[: len(source)]
    assert error[1200:1700].mean() < 4
    assert error[reliable].max() < 0.1
    assert reliable[2200:].all() and error[2200:].mean() < 1e-4


@pytest.mark.parametrize("method", METHODS)
def test_the_blocks_agree_with_numpy_however_the_stream_is_cut(method):
    _, received = sent_with_noise(300)
    erased = events(received.shape, 3, 2)
    expected = CODE.decode(single(received), erased, NOISE, method).message
    for chunk in (None, 11):
        np.testing.assert_allclose(
            decoded_by_block(received, erased, NOISE, method, chunk=chunk), expected, atol=1e-4
        )


@pytest.mark.parametrize("length", [1, 700, 1003])
def test_a_finite_stream_comes_out_whole_with_its_tags(length):
    source, marker = single(white(length)), 7 * (length // 14)
    [(columns, tags)] = stream(
        dft.tandem_encoder_fc(CODE), [source], [np.complex64], [tag(marker, "mark")], 5
    )
    np.testing.assert_allclose(columns, CODE.encode(source).ravel(), atol=1e-5)
    [(out, tags)] = stream(
        dft.tandem_decoder_cf(CODE), [columns], [np.float32], [tag(*each) for each in tags]
    )
    np.testing.assert_allclose(out[592 : 592 + length], source, atol=2e-4)
    assert tags == [(marker + 592, "mark", True)]


def test_silence_nan_and_nothing():
    assert not CODE.decode(np.zeros((50, 15)), np.eye(50, 15, dtype=bool)).message.any()
    assert np.isfinite(CODE.encode([1, np.nan, np.inf])).all()
    assert CODE.decode(CODE.encode([])).message.size == 0


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: dft.TandemCode(10, 10, 7), "n > bands > k"),
        (lambda: dft.TandemCode(128, 100, 99), "too long"),
        (lambda: dft.TandemCode(prototype=np.zeros(30)), "not all zero"),
        (lambda: CODE.decode(np.zeros((4, 14))), "15"),
        (lambda: dft.tandem_decoder_cc(CODE, method="bayes"), "joint"),
        (lambda: dft.tandem_decoder_cc(CODE, method="temporal", parity_bins=101), "parity_bins"),
    ],
)
def test_bad_parameters_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
