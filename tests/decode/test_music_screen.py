"""MUSIC's fast path in `decode` gives what the formulas and the estimator do."""

import pickle
from dataclasses import astuple
from functools import cache

import numpy as np
import pytest
import reference
from gnuradio import dftcodes as dft
from helpers import single, white
from numpy.testing import assert_allclose, assert_array_equal

# Past the range of single precision, and exact, so that no word passes the screen.
HUGE = 2.0**100


def damaged(code, words, noise, load, **more):
    """`load` is the mean count of impulses over the most that the code corrects."""
    rate = load * (code.n - code.k) / (2 * code.n)
    sent = code.encode(white((words, code.k), code.field))
    return dft.ImpulsiveChannel(noise, 10, rate, seed=1, **more)(sent)


@cache
def by_the_formulas(n, k, field, noise, narrow):
    """Damaged words, and what should be found in each. It is the same for every instruction set."""
    code, found = dft.Code(n, k, field), []
    received = narrow(damaged(code, 300, noise, 0.2))
    threshold = dft.Decoder(code, "music", noise).threshold()
    for word in received.astype(code.generator.dtype):
        syndrome = code.parity_check @ word
        count = reference.count_errors(syndrome, threshold)
        positions = reference.music(syndrome, n, count)
        message = reference.least_squares(code.generator, word, positions)
        found.append((count, positions, message, reference.repair_gains(code.generator, positions)))
    return code, received, found


@pytest.mark.parametrize(("narrow", "tolerance"), [(np.asarray, 1e-9), (single, 1e-4)])
@pytest.mark.parametrize(
    ("n", "k", "noise"), [(17, 9, 1e-3), (12, 5, 0.1), (24, 11, 1e-6), (40, 20, 1e-3)]
)
def test_decoding_is_the_reference(instruction_set, field, n, k, noise, narrow, tolerance):
    code, received, found = by_the_formulas(n, k, field, noise, narrow)
    ours = dft.Decoder(code, "music", noise).decode(received)
    counts, positions, messages, gains = zip(*found, strict=True)
    assert ours.count.max() >= 2
    assert_array_equal(ours.count, counts)
    assert [list(np.flatnonzero(errors)) for errors in ours.errors] == list(map(list, positions))
    assert_allclose(ours.message, messages, atol=tolerance)
    for i in np.flatnonzero(ours.reliable):
        assert_allclose(ours.predicted_error[i, positions[i]], noise * gains[i], rtol=1e-5)


@pytest.mark.parametrize(
    ("n", "k", "options", "positions"),
    [
        (7, 5, {}, None),
        (16, 7, {"stride": 3}, None),
        (17, 9, {"systematic": True}, None),
        (17, 9, {}, [3, 9]),
        (14, 7, {}, range(0, 14, 2)),
        (64, 32, {}, None),
        (128, 119, {}, None),
    ],
)
@pytest.mark.parametrize(("noise", "load"), [(1e-7, 0.2), (1e-3, 0.2), (0.1, 0.2), (1e-3, 1)])
def test_the_screen_changes_no_decision(field, n, k, options, positions, noise, load):
    code = dft.Code(n, k, field, **options)
    received = damaged(code, 600, noise, load, erasure_rate=0.05 / n)
    erased = white(received.shape, seed=2) > 3.3
    received[5], received[6, 1], received[7, 2] = 0, np.inf, 1e12

    def decoded(scale):
        decoder = dft.Decoder(code, "music", scale**2 * noise, positions=positions)
        return decoder.decode((scale * received.view(float)).view(received.dtype), erased)

    ours, exact = decoded(1), decoded(HUGE)
    assert_array_equal(ours.count, exact.count)
    assert_array_equal(ours.reliable, exact.reliable)
    assert_array_equal(ours.errors != 0, exact.errors != 0)
    assert_allclose(ours.errors, exact.errors / HUGE, rtol=1e-9, atol=1e-9)
    assert_allclose(ours.message, exact.message / HUGE, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("side", [-1, 1])
def test_an_error_at_the_threshold_is_counted_on_the_right_side(instruction_set, field, side):
    code = dft.Code(17, 9, field)
    decoder = dft.Decoder(code, "music", 1e-3)
    errors = np.eye(17) + 30 * np.roll(np.eye(17), 7, axis=1)
    second = [np.linalg.svd(reference.hankel(s))[1][1] for s in code.syndrome(errors)]
    sizes = np.sqrt(decoder.threshold() * (1 + side * 1e-4)) / np.array(second)
    received = code.encode(white((17, 9), field)) + sizes[:, None] * errors
    assert_array_equal(decoder.decode(received).count, 1 + (side > 0))


@pytest.mark.parametrize("noise", [1e-3, None])
def test_the_screen_rests_alike_however_the_stream_is_cut(field, noise):
    code = dft.Code(17, 9, field)
    # The overload covers the trial at word 4,096, and has ended by that at 8,192.
    received = single(damaged(code, 10_000, 1e-3, 0.2))
    received[4000:4300] = damaged(code, 300, 1e-3, 2)
    whole = astuple(dft.Decoder(code, "music", noise).decode(received))
    for threads, cuts in [(2, []), (3, [4100, 4160, 6000, 8200]), (1, range(1, 10_000, 37))]:
        decoder, parts = dft.Decoder(code, "music", noise, threads=threads), []
        for part in np.split(received, cuts):
            parts.append(astuple(decoder.decode(part)))
            if threads == 3:
                decoder = pickle.loads(pickle.dumps(decoder))
        for ours, wanted in zip(zip(*parts, strict=True), whole, strict=True):
            assert_array_equal(np.concatenate(ours), wanted)
